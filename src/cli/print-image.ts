import type { ImageInspection } from '../commands/inspect/image.js';
import { formatSize } from '../core/size.js';
import { count, listSome } from '../core/wording.js';

const MOST_SHOWN = 10;
const COMMAND_WIDTH = 80;

export function formatImage(image: ImageInspection): string[] {
  const { name, otherImages, platform, platforms, layers, wasted, wastedSize, largestFolders } = image;
  const others = platforms.filter((each) => each !== platform);
  const summary = [
    ['image', image.image],
    ...(otherImages
      ? [['holds', `several images: ${name}, shown here, and ${listSome(otherImages, MOST_SHOWN)}`]]
      : []),
    ['digest', image.digest],
    ['platform', others.length > 0 ? `${platform} (also ${others.join(', ')})` : platform],
    ...(image.created ? [['created', image.created]] : []),
    ['size', `${formatSize(image.size)} in ${count(layers.length, 'layer')}, ${formatSize(image.packedSize)} packed`],
    ['wasted', `${formatSize(wastedSize)} in files that later layers replace or delete`],
  ];
  const layerLines = layers.map(({ size, packedSize, wastedSize, command }, index) => {
    const sizes = [size, packedSize, wastedSize].map(sizeColumn).join('  ');
    return `${String(index + 1).padStart(2)}  ${sizes}  ${shorten(command)}`;
  });
  return [
    ...table(summary),
    ...section('config', table(Object.entries(image.config).flatMap(settingRows))),
    ...section('layers', layers.length > 0 ? [' #    size  packed  wasted  made by', ...layerLines] : []),
    ...section(
      'largest wasted files',
      wasted
        .slice(0, MOST_SHOWN)
        .map(({ path, size, layer, fate }) => `${sizeColumn(size)}  ${path}  (from layer ${layer}, ${fate})`),
    ),
    ...section(
      'largest folders',
      largestFolders.slice(0, MOST_SHOWN).map(({ path, size }) => `${sizeColumn(size)}  ${path}`),
    ),
    ...section('Dockerfile, rebuilt from the history', image.dockerfile.trimEnd().split('\n')),
  ];
}

/** A row for each value; builders leave many keys empty, and those get none. */
function settingRows([key, value]: [string, unknown]): string[][] {
  return valuesOf(key, value).map((text, index) => [index === 0 ? key : '', text]);
}

function valuesOf(key: string, value: unknown): string[] {
  if (!value) return [];
  if (typeof value !== 'object') return [String(value)];
  if (key === 'Env') return Object.values(value);
  if (key === 'Labels') return Object.entries(value).map((pair) => pair.join('='));
  if (key === 'ExposedPorts' || key === 'Volumes') return Object.keys(value);
  return Object.keys(value).length > 0 ? [JSON.stringify(value)] : [];
}

function table(rows: readonly string[][]): string[] {
  const width = rows.reduce((most, [name = '']) => Math.max(most, name.length), 0);
  return rows.map(([name = '', value]) => `${name.padEnd(width)}  ${value}`);
}

function section(heading: string, lines: readonly string[]): string[] {
  return lines.length > 0 ? ['', heading, ...lines.map((line) => `  ${line}`)] : [];
}

function sizeColumn(bytes: number): string {
  return formatSize(bytes).padStart(6);
}

function shorten(command: string): string {
  const line = command.replace(/\s+/g, ' ');
  return line.length > COMMAND_WIDTH ? `${line.slice(0, COMMAND_WIDTH - 1)}…` : line;
}
