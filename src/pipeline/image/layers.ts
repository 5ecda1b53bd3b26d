import { type Entry, entriesOf, type Plan } from '../../plan/plan.js';
import { parentOf } from '../../root/paths.js';
import type { Located } from '../../root/resolve.js';
import { hardLinkKey, newDirectory, type Root } from '../../root/root.js';
import { Tree } from '../../root/tree.js';

/** From what changes least to what changes most. */
const LAYERS = ['libc', 'libraries', 'program'] as const;
type LayerName = (typeof LAYERS)[number];

/** The plan as up to three layers, each with the folders that its files stand in. */
export function splitLayers(plan: Plan): { name: LayerName; root: Root }[] {
  const layers = LAYERS.map((name) => ({
    name,
    root: new Tree<Entry>({ ...newDirectory(), reason: { rule: 'root' } }),
  }));
  // A hard link cannot reach into another layer.
  const byContent = new Map<string, LayerName>();

  for (const found of entriesOf(plan)) {
    const { path, node } = found;
    if (node.type === 'directory' && plan.tree.list(path).length > 0) continue;
    const key = (node.type === 'file' && hardLinkKey(node)) || path;
    const name = byContent.get(key) ?? layerOf(plan, found);
    byContent.set(key, name);
    const tree = layers.find((layer) => layer.name === name)?.root;
    for (let at = path; tree && !tree.lookup(at); at = parentOf(at)) tree.set(at, plan.tree.lookup(at) ?? node);
  }
  return layers.filter(({ name, root }) => root.size > 0 || name === 'program');
}

/**
 * The first layer is only what every dynamic program has, the loader and libc itself, so that it is the same blob for
 * all of them. Which links lead there differs from program to program, so links go last.
 */
function layerOf({ objects, programs }: Plan, { path, node }: Located<Entry>): LayerName {
  if (node.type !== 'file') return 'program';
  const object = objects.get(node.origin ?? path);
  if (object?.role === 'loader' || /^libc\.so(\.|$)/.test(object?.elf.soname ?? '')) return 'libc';
  if (object?.role === 'program' || programs.some((program) => program.object === object)) return 'program';
  return object || node.reason.kind === 'data' ? 'libraries' : 'program';
}
