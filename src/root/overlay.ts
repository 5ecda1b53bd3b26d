import { compareNames } from '../core/names.js';
import type { Root } from './root.js';

/** `upper` laid over `lower`, as a later layer lies over an earlier one. */
export function overlay(upper: Root, lower: Root | undefined): Root {
  if (!lower) return upper;
  return {
    lookup: (path) => upper.lookup(path) ?? lower.lookup(path),
    list(path) {
      const below = lower.lookup(path)?.type === 'directory' ? lower.list(path) : [];
      return [...new Set([...upper.list(path), ...below])].sort(compareNames);
    },
  };
}
