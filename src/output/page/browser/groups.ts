import type { PageFile } from '../data.js';

export type Grouping = 'reason' | 'package' | 'folder';

/** A file, or several that belong together. */
export interface Group {
  readonly name: string;
  readonly size: number;
  readonly files: readonly PageFile[];
  /** The folder, program or plug-in that it stands for. */
  readonly path?: string;
  /** Set if it is one file. */
  readonly file?: PageFile;
  /** Largest first. They are worked out when first asked for, so a large image costs only what is looked at. */
  children(): readonly Group[];
}

/** One step on the way from the whole image to a file. */
interface Step {
  readonly name: string;
  readonly path?: string;
}

interface Routed {
  readonly file: PageFile;
  readonly route: readonly Step[];
}

/** `files`, which are some of `all`, as a tree. */
export function groupFiles(
  name: string,
  files: readonly PageFile[],
  all: readonly PageFile[],
  grouping: Grouping,
): Group {
  const heads = new Set(all.flatMap(({ head }) => (head === undefined ? [] : all[head])));
  const routeOf = (file: PageFile): Step[] => {
    if (grouping === 'folder') return foldersOf(file);
    if (grouping === 'package') return [{ name: file.package ?? 'no package' }, ...foldersOf(file)];
    // Libraries stand with what loads them, since that is what one would drop to be rid of them.
    const head = all[file.head ?? -1] ?? file;
    const company = heads.has(head) ? [{ name: `${nameOf(head)} and its libraries`, path: head.path }] : [];
    return [{ name: file.cause }, ...foldersOf(head), ...company];
  };
  return groupOf(
    { name },
    files.map((file) => ({ file, route: routeOf(file) })),
    0,
  );
}

export function single(file: PageFile, name = nameOf(file)): Group {
  return { name, size: file.size, files: [file], path: file.path, file, children: () => [] };
}

export function bySize(a: Group, b: Group): number {
  return b.size - a.size;
}

function groupOf(step: Step, members: readonly Routed[], depth: number): Group {
  let children: Group[] | undefined;
  const files = members.map(({ file }) => file);
  return {
    ...step,
    files,
    size: files.reduce((sum, { size }) => sum + size, 0),
    children() {
      children ??= split(members, depth).sort(bySize);
      // A group that holds one other group says nothing more, so it shows what that one holds.
      const [only] = children;
      if (depth > 0 && children.length === 1 && only && !only.file) {
        const folder = only.name.endsWith('/') ? only.name : '';
        children = only.children().map((each) => ({ ...each, name: folder + each.name }));
      }
      return children;
    },
  };
}

function split(members: readonly Routed[], depth: number): Group[] {
  const singles: Group[] = [];
  const parts = new Map<string, Routed[]>();
  for (const member of members) {
    const name = member.route[depth]?.name;
    if (name === undefined) singles.push(single(member.file));
    else if (!parts.get(name)?.push(member)) parts.set(name, [member]);
  }
  return [...[...parts.values()].map((part) => joined(part, depth)), ...singles];
}

/** Folders that hold nothing but the next one are shown as one: `usr/share/zoneinfo`. */
function joined(members: readonly Routed[], depth: number): Group {
  const route = members[0]?.route ?? [];
  const isShared = (at: number) => route[at] && members.every((each) => each.route[at]?.name === route[at]?.name);
  let end = depth + 1;
  while (route[depth]?.path !== undefined && isShared(end)) end++;
  const steps = route.slice(depth, end);
  return groupOf({ name: steps.map(({ name }) => name).join(''), path: steps.at(-1)?.path }, members, end);
}

function foldersOf({ path }: PageFile): Step[] {
  let folder = '';
  return path
    .split('/')
    .slice(1, -1)
    .map((name) => {
      folder += `/${name}`;
      return { name: `${name}/`, path: folder };
    });
}

function nameOf({ path }: PageFile): string {
  return path.slice(path.lastIndexOf('/') + 1);
}
