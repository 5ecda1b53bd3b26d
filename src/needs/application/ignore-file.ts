// .dockerignore, as Docker reads it: patterns are anchored at the top, a match covers all below it, and the last wins.

interface Pattern {
  readonly matches: RegExp;
  readonly isException: boolean;
}

/** Returns whether the file names a path, which is given from the project's top: `docs/plan.txt`. */
export function parseIgnoreFile(text: string): (path: string) => boolean {
  const patterns = text
    .replace(/^\ufeff/, '')
    .split(/\r?\n|\r/)
    .flatMap(parseLine)
    .reverse();
  return (path) => patterns.find(({ matches }) => matches.test(path))?.isException === false;
}

function parseLine(line: string): Pattern[] {
  const isException = line.trim().startsWith('!');
  const parts = line.trim().slice(Number(isException)).trim().split('/');
  const glob = parts.filter((part) => part !== '' && part !== '.').join('/');
  if (line.startsWith('#') || glob === '') return [];
  const source = glob.replace(/\*\*\/|\*\*|\[\^?[^\]]+\]|\\?./gs, (token) => {
    const wildcard = { '**/': '(.*/)?', '**': '.*', '*': '[^/]*', '?': '[^/]' }[token];
    return wildcard ?? (token.length > 2 ? token : token.slice(-1).replace(/\W/, '\\$&'));
  });
  try {
    return [{ matches: new RegExp(`^${source}(/|$)`, 's'), isException }];
  } catch {
    // Docker would have refused to build with a range such as [z-a].
    return [];
  }
}
