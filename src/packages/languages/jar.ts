import { type Unzipped, unzipSync } from 'fflate';
import { nameOf } from '../../root/paths.js';
import { readWhole } from '../../root/read.js';
import type { FileNode } from '../../root/root.js';
import { readPomProperties } from './maven.js';
import { type LanguagePackage, packageOf } from './record.js';

const ARCHIVE = /\.[jwe]ar$/;
const POM = /^META-INF\/maven\/[^/]+\/[^/]+\/pom\.properties$/;
const MANIFEST = 'META-INF/MANIFEST.MF';
const FIRST_MEMBER = 'PK\x03\x04';
/** A jar in a war in an ear. */
const MAX_DEPTH = 3;
/** For an archive, and for all that is unpacked from it. */
const MAX_BYTES = 256_000_000;

/** The packages in a Java archive: itself first, then those that are merged into it or packed inside it. */
export function packagesInJar(path: string, file: FileNode): LanguagePackage[] {
  if (!ARCHIVE.test(path)) return [];
  let left = MAX_BYTES;
  const isWanted = ({ name, originalSize }: { name: string; originalSize: number }) => {
    if (originalSize > left || !(name === MANIFEST || POM.test(name) || ARCHIVE.test(name))) return false;
    left -= originalSize;
    return true;
  };
  const read = (name: string, bytes: Buffer, depth: number): LanguagePackage[] => {
    const members = Object.entries(unzip(bytes, isWanted)).map(([member, data]) => ({
      member,
      data: Buffer.from(data),
    }));
    const poms = members.flatMap(({ member, data }) => (POM.test(member) && readPomProperties(data.toString())) || []);
    const manifest = members.find(({ member }) => member === MANIFEST)?.data.toString() ?? '';
    const own = poms.find((pom) => name.startsWith(nameOf(pom.name))) ?? guessPackage(name, manifest);
    const inner = depth < MAX_DEPTH ? members.filter(({ member }) => ARCHIVE.test(member)) : [];
    const isRenamed = poms.some((pom) => pom.version === own?.version);
    return [
      ...new Set([...(own && (poms.includes(own) || !isRenamed) ? [own] : []), ...poms]),
      ...inner.flatMap(({ member, data }) => read(nameOf(member), data, depth + 1)),
    ];
  };
  return read(nameOf(path), file.size > MAX_BYTES ? Buffer.alloc(0) : readWhole(file), 1);
}

/** A start script may come before the archive, whose offsets then count from either. A damaged one has no members. */
function unzip(bytes: Buffer, filter: (member: { name: string; originalSize: number }) => boolean): Unzipped {
  for (const start of new Set([Math.max(0, bytes.indexOf(FIRST_MEMBER)), 0])) {
    try {
      const members = unzipSync(bytes.subarray(start), { filter });
      if (Object.keys(members).length > 0) return members;
    } catch {
      // The next start may be the right one.
    }
  }
  return {};
}

/** Only Maven leaves a record. Like scanners, we otherwise go by the file's name and its manifest. */
function guessPackage(fileName: string, manifest: string): LanguagePackage | undefined {
  const unfolded = manifest.replace(/\r?\n /g, '');
  const field = (name: string) => new RegExp(`^${name}: *([^\\s;]+)`, 'm').exec(unfolded)?.[1];
  const [, artifact = '', version] = /^(.+?)(?:-(\d.*))?\.\w+$/.exec(fileName) ?? [];
  const group = field('Implementation-Vendor-Id') ?? field('Bundle-SymbolicName') ?? artifact;
  return packageOf('maven', {
    name: `${group}/${artifact}`,
    version: version ?? field('Implementation-Version') ?? field('Bundle-Version'),
  });
}
