import { count } from '../core/wording.js';
import { describeReason, type Entry, entriesOf, type Plan, type Program } from '../plan/plan.js';
import { childOf, type ImagePath, isWithin, parentOf, TOP } from '../root/paths.js';
import { type Located, resolve } from '../root/resolve.js';

/** A file, with the files that are there on its account. */
export interface Branch {
  /** The name that it was asked for by: a soname or a path. */
  readonly name: string;
  /** How the loader found it, or the rule that added it. */
  readonly why: string;
  readonly size: number;
  /** A library's real folder, `generated`, or how many files this stands for. */
  readonly where: string;
  readonly children: readonly Branch[];
}

/** More files than this with one reason are shown as their folder. */
const MOST_LISTED = 4;

/** The plan's files below a program, each under the file that first asked for it. */
export function reasonTreeOf(plan: Plan, program: Program): Branch {
  const top = resolve(plan.tree, program.path);
  if (!top) throw new Error(`${program.path} is not in the plan`);
  const files = entriesOf(plan).filter(({ node }) => node.type === 'file');
  const present = new Set(files.map(({ path }) => path));
  const loadOrder = new Map([...plan.objects.keys()].map((path, index) => [path, index]));
  const names = new Map(plan.searches.toReversed().map(({ need }) => [need.found?.path, need.name]));

  const askedBy = new Map<ImagePath, Located<Entry>[]>();
  const rank = ({ path }: Located) => loadOrder.get(path) ?? loadOrder.size;
  for (const file of files.filter(({ path }) => path !== top.path).sort((a, b) => rank(a) - rank(b))) {
    const { by } = file.node.reason;
    append(askedBy, by && by !== file.path && present.has(by) ? by : top.path, file);
  }

  const childrenOf = (parents: readonly Located[]): Branch[] => {
    const groups = new Map<string, Located<Entry>[]>();
    for (const file of parents.flatMap(({ path }) => askedBy.get(path) ?? [])) {
      append(groups, names.has(file.path) ? file.path : whyOf(file), file);
    }
    return [...groups.values()].flatMap((group) => (group.length > MOST_LISTED ? folded(group) : group.map(single)));
  };
  const single = (file: Located<Entry>): Branch => ({
    name: names.get(file.path) ?? file.path,
    why: whyOf(file),
    size: totalSize([file]),
    where: names.has(file.path) ? parentOf(file.path) : isGenerated(file.node) ? 'generated' : '',
    children: childrenOf([file]),
  });
  const folded = (group: Located<Entry>[]): Branch => {
    const folder = mainFolder(group);
    const isAll = group.every(({ path }) => isWithin(path, folder));
    return {
      name: childOf(folder, '…'),
      why: group[0] ? whyOf(group[0]) : '',
      size: totalSize(group),
      where: `${count(group.length, 'file')}${isAll ? '' : ', some elsewhere'}`,
      children: childrenOf(group),
    };
  };
  return { ...single(top), why: '' };
}

function whyOf({ node: { reason } }: Located<Entry>): string {
  return describeReason({ ...reason, by: undefined });
}

function isGenerated(node: Entry): boolean {
  return node.type === 'file' && 'bytes' in node.content;
}

function totalSize(files: readonly Located[]): number {
  return files.reduce((sum, { node }) => sum + (node.type === 'file' ? node.size : 0), 0);
}

/** The deepest folder that holds more than half of the files. It must hold the middle one. */
function mainFolder(files: readonly Located[]): ImagePath {
  const paths = files.map(({ path }) => path).sort();
  let folder = parentOf(paths[paths.length >> 1] ?? TOP);
  while (paths.filter((path) => isWithin(path, folder)).length * 2 <= paths.length) folder = parentOf(folder);
  return folder;
}

function append<K, V>(lists: Map<K, V[]>, key: K, value: V): void {
  if (!lists.get(key)?.push(value)) lists.set(key, [value]);
}
