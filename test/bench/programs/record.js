// What each program's bundle was when it was last recorded. recorded/ROOT.txt has a line for each program: whether it
// works, its size, and a digest of its paths for each package. The last line has those packages' versions, because a
// point release may rename or add files: the digests of a package that has been updated are not compared.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';

/** Stands for the paths that no package owns. */
const NOBODY = '-';
const VERSIONS = '(versions)';

const fileOf = (root) => new URL(`recorded/${root.name}.txt`, import.meta.url);
const digest = (text) => createHash('sha256').update(text).digest('base64url').slice(0, 4);
const pairsIn = (words) => new Map(words.map((word) => word.split('=')));
const wordsOf = (pairs) => [...pairs].map((pair) => pair.join('=')).sort();

/** The most that a bundle may weigh. It leaves room for a point release, and for a new rule's few small files. */
export const ceilingOf = ({ size }) => size * 1.1 + 1.5e6;

export function digestsOf({ files }) {
  const paths = new Map();
  for (const { path, package: owner } of files)
    paths.set(owner ?? NOBODY, `${paths.get(owner ?? NOBODY) ?? ''}${path}\n`);
  return new Map([...paths].map(([owner, text]) => [owner, digest(text)]));
}

export function readRecord(root) {
  const record = { programs: new Map(), versions: new Map() };
  for (const line of existsSync(fileOf(root)) ? readFileSync(fileOf(root), 'utf8').trimEnd().split('\n') : []) {
    const [name, ...words] = line.split(' ');
    const [verdict, size, ...digests] = words;
    if (name === VERSIONS) record.versions = pairsIn(words);
    else record.programs.set(name, { works: verdict === 'works', size: Number(size), digests: pairsIn(digests) });
  }
  return record;
}

export function writeRecord(root, programs, installed) {
  const lines = [...programs].map(([name, { works, size, digests }]) =>
    [name, works ? 'works' : 'fails', size, ...wordsOf(digests)].join(' '),
  );
  const used = new Set([...programs.values()].flatMap(({ digests }) => [...digests.keys()]));
  const versions = [...installed].filter(([name]) => used.has(name)).map(([name, version]) => [name, digest(version)]);
  writeFileSync(fileOf(root), `${[...lines.sort(), [VERSIONS, ...wordsOf(versions)].join(' ')].join('\n')}\n`);
}

/** The packages that came (+), went (-), or gave other paths (~). */
export function changesBetween(before, after, { versions }, installed) {
  const isUpdated = (name) => installed.has(name) && versions.get(name) !== digest(installed.get(name));
  // Files that installations generate, such as compiled Python, follow the versions too.
  const isComparable = (name) => (name === NOBODY ? ![...before.keys()].some(isUpdated) : !isUpdated(name));
  return [...new Set([...before.keys(), ...after.keys()])].sort().flatMap((name) => {
    if (!before.has(name) || !after.has(name)) return `${after.has(name) ? '+' : '-'}${name}`;
    return before.get(name) !== after.get(name) && isComparable(name) ? `~${name === NOBODY ? '(unowned)' : name}` : [];
  });
}
