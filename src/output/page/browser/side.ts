import { flagFor } from '../../../core/flag.js';
import { formatSize } from '../../../core/size.js';
import type { PageData, PageFile } from '../data.js';
import { button, countFiles, make } from './dom.js';
import type { Group } from './groups.js';
import { hueOf } from './treemap.js';

/** A row of the list: a group's name, size and share of `total`. */
export function rowOf(group: Group, rank: number, total: number, open: () => void): HTMLButtonElement {
  const bar = make('span', 'bar');
  bar.style.width = `${total > 0 ? (100 * group.size) / total : 0}%`;
  const row = button('row', open, make('span', 'name', group.name), make('span', 'size', formatSize(group.size)), bar);
  row.style.setProperty('--hue', hueOf(rank));
  return row;
}

/** What a group or a file is, why it is there, and how to be rid of it. */
export function describe(data: PageData, group: Group, total: number): HTMLElement[] {
  const { file } = group;
  const share = total > 0 && group.size < total ? `${((100 * group.size) / total).toFixed(1)}% of the image` : [];
  const facts = [formatSize(group.size), file ? (file.package ?? 'no package') : countFiles(group.files.length), share];
  const flag = flagToDrop(data, group);
  return [
    make('h2', 'name', group.path ?? group.name),
    make('p', 'quiet', facts.flat().join(' · ')),
    ...(file ? [make('h3', '', 'Why it is here'), chainOf(data, file)] : []),
    ...(flag ? [make('p', 'drop', flag.lead, make('code', '', flag.words))] : []),
  ];
}

function chainOf({ files }: PageData, start: PageFile): HTMLElement {
  const chain = new Set<PageFile>();
  for (let file: PageFile | undefined = start; file && !chain.has(file); file = files[file.by ?? -1]) chain.add(file);
  const steps = [...chain].map(({ path, reason, by }) =>
    make(
      'li',
      '',
      make('span', 'name', path),
      make('span', 'quiet', by === undefined ? reason : `${reason}, needed by`),
    ),
  );
  return make('ol', 'chain', ...steps);
}

function flagToDrop(data: PageData, group: Group) {
  const { files, switches, canExclude, requiredCause } = data;
  const { name, path, file } = group;
  const off = switches.find(([cause]) => path === undefined && cause === name)?.[1];
  if (off) return { lead: 'To turn off this rule and those like it: ', words: off };
  if (!canExclude || path === undefined || group.files.some(({ cause }) => cause === requiredCause)) return undefined;
  const head = files[file?.head ?? -1];
  const lead = head ? 'What loads it fails without it. To leave that out: ' : 'To leave it out: ';
  return { lead, words: flagFor('--exclude', head?.path ?? path) };
}
