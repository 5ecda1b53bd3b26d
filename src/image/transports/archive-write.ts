// An OCI layout in a tar file, with a manifest.json that makes the same blobs a Docker archive too.
import type { Job } from '../../core/job.js';
import { stageFile } from '../../host/staging.js';
import { algorithmOf, distinct, type Spool, storeBlob } from '../blob.js';
import { type Chunks, writeFile } from '../chunks.js';
import { type Artifact, contentOf, indexDocument, manifestsOf } from '../image.js';
import { attachedTo, subjectsIn } from '../referrers.js';
import { BLOCK_SIZE, paddingAfter } from '../tar/header.js';
import { headersOf, type TarMember, writeTar } from '../tar/write.js';
import { DOCKER_MANIFEST_FILE, dockerManifest } from './docker-archive.js';
import { type Label, labelEntries } from './labels.js';
import { blobPath, INDEX_FILE, MARKER, MARKER_FILE } from './layout-read.js';

const OWNED = { uid: 0, gid: 0, mtime: 0 };

export function archiveOf(artifact: Artifact, labels: readonly Label[]): Chunks {
  return writeTar(membersOf(artifact, labels));
}

/**
 * An archive that layers are packed straight into, so that they need no temporary copy. A blob's header is filled in
 * after its content, once its name and size are known.
 */
export async function beginArchive(job: Job, target: string) {
  const path = stageFile(job, target);
  const written = new Set<string>();
  let end = 0;
  const putHeader = async (member: TarMember) => {
    await writeFile(job, path, [await headersOf(member)], target, end);
    written.add(member.name);
    end += BLOCK_SIZE + member.size + paddingAfter(member.size);
  };
  for (const name of ['blobs/', 'blobs/sha256/']) await putHeader(folder(name));

  const spool: Spool = async (mediaType, chunks) => {
    const blob = await storeBlob(job, mediaType, chunks, { path, start: end + BLOCK_SIZE, shown: target });
    await putHeader(file(blobPath(blob.digest), blob.size));
    return blob;
  };
  const finish = (artifact: Artifact, labels: readonly Label[]) => {
    const rest = membersOf(artifact, labels).filter(({ name }) => !written.has(name));
    return writeFile(job, path, writeTar(rest), target, end);
  };
  return { spool, finish };
}

function membersOf(artifact: Artifact, labels: readonly Label[]): TarMember[] {
  const inline = (name: string, bytes: Buffer) => file(name, bytes.length, () => [bytes]);
  const blobs = distinct([...contentOf(artifact), ...manifestsOf(artifact), ...attachedTo(artifact)]);
  // There is no referrers tag here, since an engine would load it as an image's name.
  const attached = subjectsIn(artifact).flatMap(({ referrers }) => referrers.map(({ listed }) => listed));
  return [
    ...[...new Set(['blobs/', ...blobs.map(({ digest }) => `blobs/${algorithmOf(digest)}/`)])].map(folder),
    ...blobs.map((blob) => file(blobPath(blob.digest), blob.size, blob.read)),
    inline(INDEX_FILE, indexDocument([...labelEntries(artifact, labels), ...attached]).bytes),
    ...('config' in artifact ? [inline(DOCKER_MANIFEST_FILE, dockerManifest(artifact, labels))] : []),
    inline(MARKER_FILE, Buffer.from(MARKER)),
  ];
}

function folder(name: string): TarMember {
  return { ...OWNED, name, type: 'directory', mode: 0o755, size: 0 };
}

function file(name: string, size: number, content?: TarMember['content']): TarMember {
  return { ...OWNED, name, type: 'file', mode: 0o644, size, content };
}
