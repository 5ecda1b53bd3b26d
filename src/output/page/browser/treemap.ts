import { hierarchy, treemap, treemapSquarify } from 'd3-hierarchy';
import { formatSize } from '../../../core/size.js';
import { countFiles, make } from './dom.js';
import type { Group } from './groups.js';

/** All in pixels. Smaller tiles are drawn as one, which bounds their number however many files there are. */
const SMALLEST_AREA = 260;
const HEADING = 22;
const MARGIN = 3;
const ROOM_FOR_LABEL = { width: 52, height: 20 };
const ROOM_FOR_CHILDREN = { width: 110, height: 70 };
const DEEPEST = 4;
const HUES = [215, 28, 160, 335, 265, 48, 190, 100];

interface Box {
  readonly width: number;
  readonly height: number;
}

/** The hue of a group's tile and of its row in the list. */
export function hueOf(rank: number): string {
  return String(HUES[rank % HUES.length]);
}

/** Draws `groups` to fill `map`, and returns their tiles. `open` is given the way down to the one that was clicked. */
export function drawTreemap(
  map: HTMLElement,
  groups: readonly Group[],
  open: (way: readonly Group[]) => void,
): Map<Group, HTMLElement> {
  const tiles = new Map<Group, HTMLElement>();

  const draw = (parts: readonly Group[], box: Box, above: readonly Group[]): HTMLElement[] => {
    const total = parts.reduce((sum, { size }) => sum + size, 0);
    const shown = parts.filter(({ size }) => (size / total) * box.width * box.height >= SMALLEST_AREA);
    const rest = total - shown.reduce((sum, { size }) => sum + size, 0);
    return layOut([...shown.map(({ size }) => size), ...(rest > 0 ? [rest] : [])], box).map((place, rank) => {
      const group = shown[rank];
      const tile = group ? tileOf(group, place, [...above, group]) : restOf(parts.length - shown.length, rest, place);
      for (const [key, value] of Object.entries(place)) tile.style.setProperty(key, `${value}px`);
      if (above.length === 0) tile.style.setProperty('--hue', hueOf(rank));
      return tile;
    });
  };

  const tileOf = (group: Group, box: Box, way: readonly Group[]) => {
    const tile = make('div', `tile depth-${way.length}`, labelOf(group.name, group.size, box));
    tile.title = `${group.path ?? group.name}\n${formatSize(group.size)}, ${countFiles(group.files.length)}`;
    tile.addEventListener('click', (event) => {
      event.stopPropagation();
      open(way);
    });
    if (!group.file && way.length < DEEPEST && fits(ROOM_FOR_CHILDREN, box)) {
      const inside = { width: box.width - 2 * MARGIN, height: box.height - HEADING - MARGIN };
      const holder = make('div', 'inside', ...draw(group.children(), inside, way));
      holder.style.inset = `${HEADING}px ${MARGIN}px ${MARGIN}px`;
      tile.append(holder);
    }
    tiles.set(group, tile);
    return tile;
  };

  map.replaceChildren(...draw(groups, { width: map.clientWidth, height: map.clientHeight }, []));
  return tiles;
}

function layOut(sizes: readonly number[], { width, height }: Box) {
  if (sizes.length === 0) return [];
  const top = hierarchy<number>(0, (size) => (size === 0 ? sizes : undefined)).sum((size) => size);
  const layout = treemap<number>().tile(treemapSquarify.ratio(1.4)).size([width, height]).paddingInner(2).round(true);
  return layout(top)
    .leaves()
    .map(({ x0, y0, x1, y1 }) => ({ left: x0, top: y0, width: x1 - x0, height: y1 - y0 }));
}

function restOf(count: number, size: number, box: Box): HTMLElement {
  return make('div', 'tile rest', labelOf(`${count.toLocaleString('en')} smaller`, size, box));
}

function labelOf(name: string, size: number, box: Box): HTMLElement | false {
  return (
    fits(ROOM_FOR_LABEL, box) &&
    make('div', 'label', make('span', 'name', name), make('span', 'size', formatSize(size)))
  );
}

function fits(needed: Box, box: Box): boolean {
  return box.width >= needed.width && box.height >= needed.height;
}
