import type { Job } from '../core/job.js';
import type { Spool } from './blob.js';
import type { Artifact, Image } from './image.js';
import { type ImageName, isSameRepository } from './name.js';
import type { Access } from './read.js';
import { isStandardOutput, type LocalReference, type NamedReference, takesReferrers } from './reference.js';
import { archiveOf, beginArchive } from './transports/archive-write.js';
import { writeToEngine } from './transports/daemon.js';
import { writeOutputFile } from './transports/file.js';
import { labelsFor } from './transports/labels.js';
import { writeLayout } from './transports/layout.js';

/** A place for a whole image, and how to reach it. */
export type Destination = (LocalReference | NamedReference) & { readonly access?: Access };

/** What is likeliest to fail, and hardest to take back, is committed first. */
const ORDER = ['docker', 'docker-daemon', 'oci', 'oci-archive', 'docker-archive'];

/** Like `writeArtifact`, for one that is yet to be packed. If it goes to a single archive, that is where it is packed. */
export async function buildArtifact(
  job: Job,
  build: (spool?: Spool) => Promise<Artifact>,
  destinations: readonly Destination[],
  names: readonly ImageName[],
): Promise<Artifact> {
  const [only] = destinations.length === 1 ? destinations : [];
  const target = only && 'path' in only && only.transport !== 'oci' && !isStandardOutput(only) ? only : undefined;
  const archive = target && (await beginArchive(job, target.path));
  const artifact = await build(archive?.spool);
  await (archive
    ? archive.finish(fittedTo(target, artifact), labelsFor(target, names))
    : writeArtifact(job, artifact, destinations, names));
  return artifact;
}

/** Stages the artifact at each destination. `names` are given to it wherever the destination can hold them. */
export async function writeArtifact(
  job: Job,
  artifact: Artifact,
  destinations: readonly Destination[],
  names: readonly ImageName[] = [],
): Promise<void> {
  const pushed: ImageName[] = [];
  for (const target of destinations.toSorted((a, b) => ORDER.indexOf(a.transport) - ORDER.indexOf(b.transport))) {
    switch (target.transport) {
      case 'docker': {
        const { push } = await import('./transports/registry/push.js');
        const tags = names.filter((name) => isSameRepository(name, target.name)).map(({ tag }) => tag);
        await push(job, artifact, target.name, { ...target.access, tags, earlier: pushed });
        pushed.push(target.name);
        break;
      }
      case 'docker-daemon':
        await writeToEngine(job, fittedTo(target, artifact), target, { ...target.access, names });
        break;
      case 'oci':
        await writeLayout(job, artifact, target, labelsFor(target, names));
        break;
      default:
        await writeOutputFile(job, target, archiveOf(fittedTo(target, artifact), labelsFor(target, names)));
    }
  }
}

/** Leaves out the referrers where there is no place for them. */
function fittedTo(target: Destination, artifact: Artifact): Artifact {
  if (takesReferrers(target)) return artifact;
  const bare = (image: Image) => ({ ...image, referrers: undefined });
  return 'images' in artifact ? { ...artifact, images: artifact.images.map(bare) } : bare(artifact);
}
