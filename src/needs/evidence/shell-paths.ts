const COMMENT = /(^|\s)#.*/g;
/** After a variable, a brace or a URL's host, a slash does not begin a path. `${DIR:-/srv}` does. */
const ABSOLUTE = /(?<=^|[\s"'=<>(,;]|:-|[^/]:)(?:\/[\w.+@-]+)+/g;

/** The absolute paths that shell text spells out, each as far as it is free of variables and wildcards. */
export function absolutePathsIn(text: string): string[] {
  return [...new Set(text.replace(COMMENT, '$1').match(ABSOLUTE))];
}

/** The file names of the libraries in a script that sets LD_PRELOAD. It often works out their folder. */
export function preloadsIn(text: string): string[] {
  const code = text.replace(COMMENT, '$1');
  return code.includes('LD_PRELOAD') ? [...new Set(code.match(/(?<![\w+.-])[\w+.-]+\.so(\.\d+)*(?![\w.])/g))] : [];
}
