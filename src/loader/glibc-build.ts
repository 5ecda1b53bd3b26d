import type { Abi } from '../elf/headers.js';

/** What a distribution compiled into its loader. */
export interface GlibcBuild {
  readonly version: string | undefined;
  readonly defaults: readonly string[];
  /** What `$LIB` means. */
  readonly lib: string;
  readonly cacheFile: string;
}

const RELEASE = 'release version ';

/** Reads the loader's own strings, so that no distribution has to be known by name. */
export function parseGlibcBuild(text: string, abi: Abi): GlibcBuild {
  const defaults = defaultFolders(text) ?? [...(abi.bits === 64 ? ['/lib64', '/usr/lib64'] : []), '/lib', '/usr/lib'];
  return {
    version: versionIn(text),
    defaults,
    lib: /.*\/(lib.*)$/.exec(defaults[0] ?? '')?.[1] ?? 'lib',
    cacheFile: stringEndingIn(text, '/ld.so.cache\0') ?? '/etc/ld.so.cache',
  };
}

function versionIn(text: string): string | undefined {
  const at = text.indexOf(RELEASE);
  return at < 0 ? undefined : /^\d+\.\d+/.exec(text.slice(at + RELEASE.length, at + RELEASE.length + 16))?.[0];
}

/** They stand one after another, each with a slash at both ends, which no other string in the loader has. */
function defaultFolders(text: string): string[] | undefined {
  for (let end = text.indexOf('/\0'); end >= 0; end = text.indexOf('/\0', end + 2)) {
    const first = stringBefore(text, end + 1);
    if (!/\/lib/.test(first)) continue;
    const following = /^(?:\/[\w.+/-]+\/\0)*/.exec(text.slice(end + 2, end + 4096))?.[0] ?? '';
    return [first, ...following.split('\0').slice(0, -1)].map((folder) => folder.slice(0, -1));
  }
  return undefined;
}

function stringEndingIn(text: string, ending: string): string | undefined {
  const at = text.indexOf(ending);
  return at < 0 ? undefined : stringBefore(text, at + ending.length - 1);
}

/** The absolute path that ends at `end`, or nothing. */
function stringBefore(text: string, end: number): string {
  let start = end;
  while (start > 0 && end - start < 4096 && /[\w.+/-]/.test(text.charAt(start - 1))) start--;
  return text.slice(start, end).replace(/^[^/]*/, '');
}
