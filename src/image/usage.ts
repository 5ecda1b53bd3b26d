import type { Job } from '../core/job.js';
import { compareNames } from '../core/names.js';
import { type ImagePath, imagePath, parentOf, TOP } from '../root/paths.js';
import { resolveParents } from '../root/resolve.js';
import type { Content } from '../root/root.js';
import { walk } from '../root/walk.js';
import type { Image } from './image.js';
import { applyLayers } from './unpack.js';

/** A file as one layer stores it. */
export interface StoredFile {
  readonly path: ImagePath;
  readonly size: number;
  /** Counted from 0. */
  readonly layer: number;
  readonly fate: 'kept' | 'replaced' | 'deleted';
}

export interface FolderSize {
  readonly path: string;
  readonly size: number;
}

/** A folder is passed over when one of its subfolders holds this much of it, and so says the same more exactly. */
const DOMINANT_SHARE = 0.9;

/** Every file of every layer, with what became of it. No content is kept. */
export async function listStoredFiles(job: Job, image: Image): Promise<StoredFile[]> {
  const stored = new Map<Content, Omit<StoredFile, 'fate'>>();
  const nothing = Buffer.alloc(0);
  const root = await applyLayers(job, image, async ({ name, size }, layer) => {
    const placeholder = { bytes: nothing };
    stored.set(placeholder, { path: imagePath(name), size, layer });
    return placeholder;
  });
  const kept = new Map<Content, ImagePath>();
  for (const { path, node } of walk(root)) {
    if (node.type === 'file' && !kept.has(node.content)) kept.set(node.content, path);
  }
  return [...stored].map(([content, file]) => {
    const path = kept.get(content);
    if (path) return { ...file, path, fate: 'kept' };
    return { ...file, fate: resolveParents(root, file.path) ? 'replaced' : 'deleted' };
  });
}

/** Folders by the size of all that lies below them, largest first. */
export function largestFolders(files: readonly StoredFile[]): FolderSize[] {
  const sizes = new Map<ImagePath, number>();
  for (const { path, size } of files) {
    for (let at = parentOf(path); at !== TOP; at = parentOf(at)) sizes.set(at, (sizes.get(at) ?? 0) + size);
  }
  const dominated = new Set<ImagePath>();
  for (const [path, size] of sizes) {
    if (size >= DOMINANT_SHARE * (sizes.get(parentOf(path)) ?? 0)) dominated.add(parentOf(path));
  }
  return [...sizes].flatMap(([path, size]) => (size > 0 && !dominated.has(path) ? { path, size } : [])).sort(bySize);
}

export function bySize(a: FolderSize, b: FolderSize): number {
  return b.size - a.size || compareNames(a.path, b.path);
}
