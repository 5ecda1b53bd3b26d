import { MAX_LINKS } from '../../root/resolve.js';
import { joinPath } from './process.js';
import { type Call, stringOf } from './syntax.js';

/** The links that a run has made, by path, with their targets. They may be gone before we can look at them. */
export type MadeLinks = Map<string, string>;

/** `paths` are the absolute paths that a successful call named. */
export function trackLinks(links: MadeLinks, { name, args }: Call, [first = '', second]: readonly string[]): void {
  const target = name.startsWith('symlink') ? stringOf(args[0]) : links.get(first);
  if (target === undefined) return;
  if (name.startsWith('symlink')) links.set(first, target);
  if (/^(unlink|rename)/.test(name)) links.delete(first);
  if (name.startsWith('rename') && second) links.set(second, target);
}

/** The same path without those links. One in the last place stays unless the call `follows` it. */
export function bypassLinks(links: MadeLinks, spelled: string, follows: boolean): string {
  let path = spelled;
  for (let end = 0, passed = 0; links.size > 0 && end < path.length && passed < MAX_LINKS; ) {
    const start = end;
    end = `${path}/`.indexOf('/', start + 1);
    const target = end < path.length || follows ? links.get(path.slice(0, end)) : undefined;
    if (target === undefined) continue;
    path = joinPath(target.startsWith('/') ? '/' : path.slice(0, start), target + path.slice(end));
    end = 0;
    passed++;
  }
  return path;
}
