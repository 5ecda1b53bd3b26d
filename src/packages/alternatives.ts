import type { ImagePath } from '../root/paths.js';
import { readText } from '../root/read.js';
import { listFolder, resolve } from '../root/resolve.js';
import type { Root } from '../root/root.js';

/** Debian's and Red Hat's update-alternatives. Both list a group's links first, up to a blank line. */
const STATE_FOLDERS = ['/var/lib/dpkg/alternatives', '/var/lib/alternatives'];

/** Links such as /usr/bin/awk, which no package lists, that now lead to one of these real paths. */
export function alternativesTo(root: Root, targets: ReadonlySet<ImagePath>): string[] {
  const groups = STATE_FOLDERS.flatMap((folder) => listFolder(root, folder).map((name) => `${folder}/${name}`));
  const links = groups.flatMap((group) => readText(root, group)?.split('\n\n', 1)[0]?.match(/^\/.*/gm) ?? []);
  return links.filter((link) => {
    const target = resolve(root, link)?.path;
    return target !== undefined && targets.has(target);
  });
}
