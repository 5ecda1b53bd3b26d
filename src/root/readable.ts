import { BundleError, errnoOf } from '../core/error.js';
import type { ImagePath } from './paths.js';
import type { Root } from './root.js';

const views = new WeakMap<Root, Root>();

/** The same root, in which a folder that we may not list is empty. For looking around, and not for copying. */
export function readablePartOf(root: Root): Root {
  const view = views.get(root) ?? (root.folder ? { ...root, list: (path) => listIfAllowed(root, path) } : root);
  views.set(root, view);
  return view;
}

function listIfAllowed(root: Root, path: ImagePath): readonly string[] {
  try {
    return root.list(path);
  } catch (error) {
    if (error instanceof BundleError && errnoOf(error.cause) === 'EACCES') return [];
    throw error;
  }
}
