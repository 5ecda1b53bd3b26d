import { isInScratchFolder } from '../../host/scratch.js';
import { writeTree } from '../../host/write-tree.js';
import { imageOf, type Plan } from '../../plan/plan.js';
import { overlay } from '../../root/overlay.js';
import { childOf, type ImagePath, onHost, TOP } from '../../root/paths.js';
import { isPseudoFolder } from '../../root/pseudo.js';
import type { Root } from '../../root/root.js';
import type { Files } from '../../sandbox/command.js';
import { copyTree } from '../../sandbox/copy.js';
import { layOver, mountsBelow } from '../../sandbox/overlay.js';
import { fitsIn } from './places.js';

/** Without an overlay, a larger source is not copied: for a run that lacked none of its files, and for any. */
const LARGEST_COPY = { toConfirm: { bytes: 300e6, entries: 20_000 }, toSearch: { bytes: 2e9, entries: 100_000 } };

/** A scratch view of the whole source, with what the image has from elsewhere. Nothing if that would be too dear. */
export async function sourceFiles(
  plan: Plan,
  purpose: keyof typeof LARGEST_COPY,
  announce: (what: string) => void,
): Promise<Files | undefined> {
  const { job, source, tree } = plan;
  const { folder } = source;
  const isMountUsed = folder && mountsBelow(folder).some((point) => tree.list(point).length > 0);
  const overlaid = folder && !isMountUsed && (await layOver(job, [folder]));
  if (overlaid) {
    announce('on the source, under an overlay');
    await writeTree(job, additionsOf(plan), overlaid.folder);
    return overlaid;
  }

  const copied = only(
    source,
    (path) =>
      !isPseudoFolder(path) &&
      source.lookup(path)?.type !== 'special' &&
      !(folder && isInScratchFolder(onHost(folder, path))),
  );
  if (!fitsIn(copied, TOP, LARGEST_COPY[purpose])) return undefined;
  announce('in a copy of the source, since no overlay can be mounted here');
  return { folder: await copyTree(job, overlay(additionsOf(plan), copied)) };
}

/** What `--add` or the base has brought, and what we have moved or made, with the folders above it. */
function additionsOf(plan: Plan): Root {
  const image = imageOf(plan);
  const isAddition = (path: ImagePath): boolean => {
    const [ours, theirs] = [image.lookup(path), plan.source.lookup(path)];
    if (path === TOP || !theirs) return true;
    if (ours?.type !== 'directory')
      return theirs.type !== 'directory' && plan.tree.lookup(path)?.reason.kind === 'added';
    return theirs.type === 'directory' && image.list(path).some((name) => isAddition(childOf(path, name)));
  };
  return only(image, isAddition);
}

function only(root: Root, isKept: (path: ImagePath) => boolean): Root {
  return {
    lookup: (path) => (isKept(path) ? root.lookup(path) : undefined),
    list: (folder) => root.list(folder).filter((name) => isKept(childOf(folder, name))),
  };
}
