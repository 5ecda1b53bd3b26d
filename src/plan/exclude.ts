import picomatch from 'picomatch';
import type { Environment } from '../loader/types.js';
import { type ImagePath, imagePath, parentOf } from '../root/paths.js';
import { resolveFolder } from '../root/resolve.js';
import type { Root } from '../root/root.js';
import type { PlanSettings } from './plan.js';

type Exclusions = Pick<PlanSettings, 'isExcluded' | 'unusedExclusions'>;

/**
 * As in magicpak, `*` also matches `/`, so `*.a` means any static archive. A folder goes with its contents. A pattern
 * that starts with a link of the source, such as /lib, also matches under the real folder.
 */
export function compileExclusions(source: Root, patterns: readonly string[]): Exclusions {
  const rules = patterns.map((pattern) => {
    const anchored = pattern.startsWith('*')
      ? pattern.replace(/^\*+\/?/, (stars) => (stars.endsWith('/') ? '/**/' : '/*'))
      : imagePath(pattern);
    const spellings = [anchored, ...underRealFolder(source, anchored)];
    const globs = spellings.flatMap((spelling) => [spelling, `${spelling}/**`]);
    return { pattern, matches: picomatch(globs, { dot: true, bash: true, posix: true, nonegate: true }), used: false };
  });
  return {
    isExcluded(path) {
      const matching = rules.filter(({ matches }) => matches(path));
      for (const rule of matching) rule.used = true;
      return matching.length > 0;
    },
    unusedExclusions: () => rules.filter(({ used }) => !used).map(({ pattern }) => pattern),
  };
}

/** `--allow-sensitive-path`: the same patterns. A relative one may also start from the working folder, as an input does. */
export function compileExceptions(
  { root, workingFolder }: Environment,
  patterns: readonly string[],
): (path: ImagePath) => boolean {
  const here = workingFolder.replace(/[^\w/]/g, '\\$&');
  const spellings = patterns.flatMap((each) => (/^[/*]/.test(each) ? each : [each, `${here}/${each}`]));
  const { isExcluded: matches } = compileExclusions(root, spellings);
  // Our messages give a path to paste, and it may have brackets in it.
  return (path) => patterns.includes(path) || matches(path);
}

function underRealFolder(source: Root, pattern: string): string[] {
  const { base, isGlob } = picomatch.scan(pattern);
  const folder = isGlob ? imagePath(base) : parentOf(imagePath(base));
  const real = resolveFolder(source, folder);
  return real && real !== folder ? [real + pattern.slice(folder.length)] : [];
}
