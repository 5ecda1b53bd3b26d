import { BundleError } from '../../core/error.js';
import type { Job } from '../../core/job.js';
import { imagePath, parentOf } from '../../root/paths.js';
import { readFile } from '../chunks.js';
import { compressionOf, decompress } from '../layer/decompress.js';
import type { Offer } from '../load.js';
import type { LocalReference } from '../reference.js';
import { readTar, type TarEntry } from '../tar/read.js';
import { DOCKER_MANIFEST_FILE, offersInDockerArchive } from './docker-archive.js';
import { keepCopy, seekable } from './file.js';
import { type FindFile, INDEX_FILE, offersInLayout, readIndex } from './layout-read.js';

const MAX_MEMBERS = 100_000;
const MAX_LINKS = 8;

/** Reads either kind of archive, compressed or not, whichever the reference calls it. */
export async function readArchive(job: Job, source: LocalReference): Promise<Offer[]> {
  const { spelled } = source;
  let path = await seekable(job, source.path);
  if (await compressionOf(readFile(path))) path = await keepCopy(job, decompress(readFile(path), spelled), spelled);
  const find = await listMembers(job, path, spelled);
  // Docker's classic store leaves the index empty when it saves an image by its ID.
  if (find(INDEX_FILE) && (await readIndex(find, spelled)).manifests?.length) return offersInLayout(find, source);
  if (find(DOCKER_MANIFEST_FILE)) return offersInDockerArchive(job, find, source);
  if (find(INDEX_FILE)) return [];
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
