import { BundleError } from '../../core/error.js';
import type { Job } from '../../core/job.js';
import { findHelper, runHelper } from '../../host/helpers.js';
import { scratchFolder } from '../../host/scratch.js';
import { childOf } from '../../root/paths.js';
import { writeFile } from '../chunks.js';
import type { Artifact } from '../image.js';
import type { Offer } from '../load.js';
import { type ImageName, shortName } from '../name.js';
import type { NamedReference } from '../reference.js';
import { readArchive } from './archive-read.js';
import { archiveOf } from './archive-write.js';
import { labelsFor } from './labels.js';

/** A container engine, reached through its own command line. */
export interface Engine {
  /** The program; `docker` if not given. */
  readonly runtime?: string;
  /** The engine's socket, where it is not the program's default. */
  readonly socket?: string;
}

const SHOWN_LINES = 10;
const NO_ENGINE =
  'name another engine with --runtime, or do without one: oci-archive:FILE and docker://HOST/NAME need none';

export async function readFromEngine(job: Job, source: NamedReference, engine: Engine): Promise<Offer[]> {
  const path = childOf(scratchFolder(job), 'image.tar');
  const action = `read ${source.spelled}`;
  const socket = bareSocket(engine);
  const save = async (name: string) =>
    socket
      ? (await import('./daemon-socket.js')).saveImage(job, socket, name, path, action)
      : runEngine(job, engine, ['save', '-o', path, name], action);
  // The containerd store refuses a whole ID that has no algorithm.
  const id = source.id?.replace(/^(?=\w{64}$)/, 'sha256:');
  // As for the engine, a name wins over an ID. It needs its tag, or every tag of the repository would be saved.
  await save(shortName(source.name)).catch((error) => (id ? save(id) : Promise.reject(error)));
  return readArchive(job, { transport: 'docker-archive', spelled: source.spelled, path });
}

export async function writeToEngine(
  job: Job,
  artifact: Artifact,
  target: NamedReference,
  { names, ...engine }: Engine & { readonly names: readonly ImageName[] },
): Promise<void> {
  const path = childOf(scratchFolder(job), 'image.tar');
  const labels = labelsFor({ transport: 'docker-archive' }, [target.name, ...names]);
  await writeFile(job, path, archiveOf(artifact, labels), `a temporary archive for ${target.spelled}`);
  const action = `write ${target.spelled}`;
  const socket = bareSocket(engine);
  const load = async () =>
    socket
      ? (await import('./daemon-socket.js')).loadImage(job, socket, path, action)
      : runEngine(job, engine, ['load', '-i', path], action);
  job.stage({
    commit: () => load().catch((error) => Promise.reject('images' in artifact ? aboutIndex(error, action) : error)),
  });
}

/** The classic store looks for a manifest.json, which cannot describe an index, and then for a still older format. */
function aboutIndex(error: unknown, action: string): unknown {
  const said = error instanceof BundleError ? [error.message, ...error.details].join('\n') : '';
  if (!/blobs\/json|manifest\.json/.test(said)) return error;
  const cause = "an image for several platforms needs Docker's containerd store, and this engine has the classic one";
  return new BundleError('HELPER_FAILED', `cannot ${action}: ${cause}`, {
    hint: 'set "features": {"containerd-snapshotter": true} in daemon.json, or write to docker://HOST/NAME or oci:DIR',
    cause: error,
  });
}

/** `action` completes "cannot …". */
export async function runEngine(
  job: Job,
  { runtime = 'docker', socket }: Engine,
  args: string[],
  action: string,
  hint = NO_ENGINE,
) {
  const program = findHelper(runtime);
  if (!program) throw new BundleError('HELPER_MISSING', `cannot ${action}: ${runtime} is not installed`, { hint });
  const env = socket === undefined ? {} : { DOCKER_HOST: socket, CONTAINER_HOST: socket };
  const { status, stdout, stderr } = await runHelper(job, program, args, { env });
  if (status === 0) return job.info(`${runtime}: ${stdout.split('\n').at(-1)}`);
  const details = (stderr || stdout).split('\n').slice(-SHOWN_LINES);
  throw new BundleError('HELPER_FAILED', `cannot ${action}: "${runtime} ${args[0]}" failed`, { details, hint });
}

/** A socket that was named, where there is no program to speak to it for us. */
function bareSocket({ runtime, socket }: Engine): string | undefined {
  return runtime === undefined && !findHelper('docker') ? socket : undefined;
}
