import { formatSize } from '../../../core/size.js';
import type { PageData } from '../data.js';
import { button, countFiles, fill, make, part } from './dom.js';
import { bySize, type Group, type Grouping, groupFiles, single } from './groups.js';
import { notesOf } from './notes.js';
import { describe, rowOf } from './side.js';
import { drawTreemap } from './treemap.js';

const MOST_ROWS = 200;

const data: PageData = JSON.parse(part('data').textContent ?? '');
const total = data.files.reduce((sum, { size }) => sum + size, 0);
const search = part<HTMLInputElement>('search');
const list = part('list');

/** From the whole image down to what is open. Only the last may be a file. */
let way: readonly Group[] = [];
let tiles = new Map<Group, HTMLElement>();
let rows = new Map<Group, HTMLElement>();

function startOver(): void {
  const grouping = document.querySelector<HTMLInputElement>('#grouping :checked')?.value as Grouping;
  const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
  const files = data.files.filter((file) => {
    const text =
      words.length > 0 ? `${file.path} ${file.package ?? ''} ${file.reason} ${file.cause}`.toLowerCase() : '';
    return words.every((word) => text.includes(word));
  });
  show([groupFiles(words.length > 0 ? 'Matches' : 'Whole image', files, data.files, grouping)]);
}

function show(next: readonly Group[]): void {
  way = next;
  const open = way.at(-1);
  const crumbs = way.map((group, at) => button('', () => go(way.slice(0, at + 1)), group.name));
  fill(part('trail'), ...crumbs);
  fill(part('about'), ...(open ? describe(data, open, total) : []));
  showMap();
  showList();
}

/** The way to the innermost group. An open file is shown among its neighbours. */
function groupsOnWay(): readonly Group[] {
  return way.filter(({ file }) => !file);
}

function showMap(): void {
  const above = groupsOnWay();
  tiles = drawTreemap(part('map'), above.at(-1)?.children() ?? [], (below) => go([...above, ...below]));
  for (const [group, tile] of tiles) tile.classList.toggle('chosen', group === way.at(-1));
}

function showList(): void {
  const above = groupsOnWay();
  const group = above.at(-1);
  if (!group) return;
  // Whoever searches wants the files themselves, wherever they are.
  const isFlat = above.length === 1 && search.value.trim() !== '';
  const parts = isFlat ? group.files.map((file) => single(file, file.path)).sort(bySize) : group.children();
  rows = new Map(
    parts.slice(0, MOST_ROWS).map((each, rank) => {
      const row = rowOf(each, isFlat ? 0 : rank, group.size, () => go([...above, each]));
      for (const type of ['mouseenter', 'focus'])
        row.addEventListener(type, () => tiles.get(each)?.classList.add('lit'));
      for (const type of ['mouseleave', 'blur'])
        row.addEventListener(type, () => tiles.get(each)?.classList.remove('lit'));
      return [each, row];
    }),
  );
  const more = parts.length - rows.size;
  const last =
    more > 0
      ? `and ${more.toLocaleString('en')} smaller; search to find one`
      : parts.length === 0 && 'No file matches.';
  fill(list, ...[...rows.values()].map((row) => make('li', '', row)), last && make('li', 'quiet', last));
}

/** Opens `next`, and puts the keyboard on the row that one came from or chose, or else on the first. */
function go(next: readonly Group[]): void {
  const wanted = next.at(-1)?.file ? next.at(-1) : way[next.length];
  show(next);
  const isWanted = (group: Group) => group === wanted || (group.file !== undefined && group.file === wanted?.file);
  const [, row] = [...rows].find(([group]) => isWanted(group)) ?? [...rows][0] ?? [];
  row?.focus();
}

function moveFocus(by: number): void {
  const all = [...rows.values()];
  const at = all.indexOf(document.activeElement as HTMLElement) + by;
  (at < 0 ? search : all[at])?.focus();
}

function onKey(event: KeyboardEvent): void {
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  const isTyping = event.target === search;
  const isInList = list.contains(document.activeElement);
  if (event.key === '/' && !isTyping) search.select();
  else if (event.key === 'ArrowDown' && (isTyping || isInList)) moveFocus(1);
  else if (event.key === 'ArrowUp' && isInList) moveFocus(-1);
  else if (event.key === 'Escape' && !isTyping && way.length > 1) go(way.slice(0, -1));
  else return;
  event.preventDefault();
}

document.title = `${data.title} · elfbundle`;
fill(part('title'), make('span', 'name', data.title), make('span', 'size', formatSize(total)));
fill(part('facts'), [countFiles(data.files.length), ...data.facts].join(' · '));
fill(part('notes'), ...notesOf(data));
part('grouping').addEventListener('change', startOver);
search.addEventListener('input', startOver);
document.addEventListener('keydown', onKey);
window.addEventListener('resize', showMap);
startOver();
