import { nameOf } from '../root/paths.js';
import { readText } from '../root/read.js';
import { resolveFile } from '../root/resolve.js';
import type { Root } from '../root/root.js';
import type { Package, Records, Taken } from './package.js';

// apk's database is paragraphs of "K:value" lines. F: opens a folder and R: a file in it; M:, a: and Z: describe those.

const PLACES = ['/lib/apk/db/installed', '/usr/lib/apk/db/installed'] as const;
const FILE_LINE = /^[FMRaZ]:/;

export function readApk(root: Root): Package[] {
  return paragraphsIn(root).flatMap((paragraph) => parsePackage(paragraph) ?? []);
}

/** The image's own database with our packages in it, each listing only the files that were taken. */
export function apkRecords(taken: ReadonlyMap<Package, readonly Taken[]>, image: Root): Records {
  const present = readApk(image);
  const paragraphs = new Map(present.map((pkg) => [`${pkg.name} ${pkg.version}`, pkg.record]));
  for (const [pkg, files] of taken) {
    const same = present.find(({ name, version }) => name === pkg.name && version === pkg.version);
    const known = new Set(same?.files());
    const details = filesIn(pkg.record);
    const lines = same?.record.split('\n') ?? pkg.record.split('\n').filter((line) => !FILE_LINE.test(line));
    let open: string | undefined;
    for (const { listed, path } of files.filter(({ path }) => !known.has(path) && !path.includes('\n'))) {
      const folder = path.slice(1, Math.max(1, path.lastIndexOf('/')));
      if (folder !== open) lines.push(`F:${folder}`);
      open = folder;
      lines.push(`R:${nameOf(path)}`, ...(details.get(listed) ?? []));
    }
    paragraphs.set(`${pkg.name} ${pkg.version}`, lines.join('\n'));
  }
  return new Map([[placeIn(image), [...paragraphs.values()].map((paragraph) => `${paragraph}\n\n`).join('')]]);
}

function placeIn(root: Root): string {
  return PLACES.find((path) => resolveFile(root, path)) ?? PLACES[0];
}

function paragraphsIn(root: Root): string[] {
  return (readText(root, placeIn(root)) ?? '').split(/\n\n+/).map((paragraph) => paragraph.trim());
}

function parsePackage(paragraph: string): Package | undefined {
  const field = (key: string) => new RegExp(`^${key}:(.+)`, 'm').exec(paragraph)?.[1];
  const names = (key: string) =>
    field(key)
      ?.split(' ')
      .flatMap((each) => /^[^!<>=~][^<>=~]*/.exec(each)?.[0] ?? []) ?? [];
  const [name, version] = [field('P'), field('V')];
  if (name === undefined || version === undefined) return undefined;
  return {
    format: 'apk',
    name,
    version,
    architecture: field('A') ?? '',
    source: field('o') ?? name,
    sourceVersion: version,
    supplier: field('m'),
    homepage: field('U'),
    license: field('L'),
    essential: false,
    depends: names('D').map((each) => [each]),
    recommends: [],
    provides: names('p'),
    record: paragraph,
    listless: false,
    files: () => [...filesIn(paragraph).keys()],
  };
}

/** Each folder and file, with the lines that describe it. */
function filesIn(paragraph: string): Map<string, string[]> {
  const files = new Map<string, string[]>();
  let folder = '';
  let details: string[] = [];
  for (const line of paragraph.split('\n').filter((each) => FILE_LINE.test(each))) {
    const [key, value] = [line[0], line.slice(2)];
    if (key === 'F') folder = value && `/${value}`;
    if (key === 'F' || key === 'R') {
      details = [];
      files.set(key === 'F' ? folder || '/' : `${folder}/${value}`, details);
    } else {
      details.push(line);
    }
  }
  return files;
}
