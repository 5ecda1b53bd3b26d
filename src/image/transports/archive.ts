import { BundleError } from '../../core/error.js';
import type { Job } from '../../core/job.js';
import { compareNames } from '../../core/names.js';
import { imagePath, parentOf } from '../../root/paths.js';
import { type Chunks, readFile } from '../chunks.js';
import { type Artifact, contentOf, indexDocument, manifestsOf } from '../image.js';
import { compressionOf, decompress } from '../layer/decompress.js';
import type { Offer } from '../load.js';
import type { LocalReference } from '../reference.js';
import { readTar, type TarEntry } from '../tar/read.js';
import { type TarMember, writeTar } from '../tar/write.js';
import { DOCKER_MANIFEST_FILE, dockerManifest, offersInDockerArchive } from './docker-archive.js';
import { keepCopy, seekable } from './file.js';
import { type Label, labelEntries } from './labels.js';
import { blobPath, type FindFile, INDEX_FILE, MARKER, MARKER_FILE, offersInLayout } from './layout-read.js';

const MAX_MEMBERS = 100_000;
const MAX_LINKS = 8;

/** An OCI layout in a tar file, with a manifest.json that makes the same blobs a Docker archive too. */
export function archiveOf(artifact: Artifact, labels: readonly Label[]): Chunks {
  const metadata = { uid: 0, gid: 0, mtime: 0 };
  const folder = (name: string): TarMember => ({ ...metadata, name, type: 'directory', mode: 0o755, size: 0 });
  const file = (name: string, size: number, content: TarMember['content']): TarMember => {
    return { ...metadata, name, type: 'file', mode: 0o644, size, content };
  };
  const inline = (name: string, bytes: Buffer) => file(name, bytes.length, () => [bytes]);
  const blobs = [...contentOf(artifact), ...manifestsOf(artifact)].map((blob) =>
    file(blobPath(blob.digest), blob.size, blob.read),
  );
  const members = [
    ...[...new Set(['blobs/', ...blobs.map(({ name }) => `${parentOf(imagePath(name)).slice(1)}/`)])].map(folder),
    ...blobs,
    inline(INDEX_FILE, indexDocument(labelEntries(artifact, labels)).bytes),
    ...('config' in artifact ? [inline(DOCKER_MANIFEST_FILE, dockerManifest(artifact, labels))] : []),
    inline(MARKER_FILE, Buffer.from(MARKER)),
  ];
  return writeTar(members.sort((a, b) => compareNames(a.name, b.name)));
}

/** Reads either kind of archive, compressed or not, whichever the reference calls it. */
export async function readArchive(job: Job, source: LocalReference): Promise<Offer[]> {
  const { spelled } = source;
  let path = await seekable(job, source.path);
  if (await compressionOf(readFile(path))) path = await keepCopy(job, decompress(readFile(path), spelled), spelled);
  const find = await listMembers(job, path, spelled);
  if (find(INDEX_FILE)) return offersInLayout(find, source);
  if (find(DOCKER_MANIFEST_FILE)) return offersInDockerArchive(job, find, source);
  throw new BundleError(
    'BAD_IMAGE',
    `cannot read ${spelled}: it has neither ${INDEX_FILE} nor ${DOCKER_MANIFEST_FILE}`,
    {
      hint: `a tar file of a root file system is written tar:${source.path}`,
    },
  );
}

/** Members are read where they lie in the file; nothing is extracted. */
async function listMembers(job: Job, path: string, spelled: string): Promise<FindFile> {
  const members = new Map<string, TarEntry>();
  for await (const entry of readTar(readFile(path), spelled)) {
    await job.checkpoint();
    if (members.set(imagePath(entry.name), entry).size > MAX_MEMBERS) {
      throw new BundleError('LIMIT_EXCEEDED', `cannot read ${spelled}: it has more than ${MAX_MEMBERS} members`);
    }
  }
  const find = (name: string, links = 0): ReturnType<FindFile> => {
    const member = members.get(imagePath(name));
    if (!member || links > MAX_LINKS) return undefined;
    const { type, size, offset, target = '' } = member;
    // `docker save` stores a layer that occurs twice as a link.
    if (type === 'symlink') return find(imagePath(parentOf(imagePath(name)), target), links + 1);
    if (type === 'link') return find(target, links + 1);
    return type === 'file' ? { size, read: () => readFile(path, { start: offset, length: size }) } : undefined;
  };
  return find;
}
