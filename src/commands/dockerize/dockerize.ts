import { BundleError } from '../../core/error.js';
import { type Job, runJob } from '../../core/job.js';
import type { Controls } from '../../core/progress.js';
import { requireHelper, runHelper } from '../../host/helpers.js';
import { isOurDockerfile, outputsOf } from '../../host/outputs.js';
import { scratchFolder } from '../../host/scratch.js';
import { stageContent, stageFile } from '../../host/staging.js';
import { readFile, writeFile } from '../../image/chunks.js';
import { runEngine } from '../../image/transports/daemon.js';
import { checkOptions } from '../../options/check.js';
import { reservePlaces } from '../../options/places.js';
import { readWords } from '../../pipeline/image/settings.js';
import { hostFile, hostNode } from '../../root/host-root.js';
import { childOf, type HostPath, hostPath } from '../../root/paths.js';
import { readWhole } from '../../root/read.js';
import { type BundleResult, bundleBeside } from '../bundle/bundle.js';
import { type DockerizeFlags, dockerizeOptions } from './options.js';
import { translate } from './translate.js';

export interface DockerizeOptions extends DockerizeFlags, Controls {
  /** Programs, files and folders, each to keep its path. */
  paths: readonly string[];
}

export interface DockerizeResult extends BundleResult {
  /** The engine's ID for an image that it built with no tag. */
  readonly imageId?: string;
}

/** The folder is its own build context, and these two are not meant for the image. */
const DOCKERIGNORE = 'Dockerfile\n.dockerignore\n';
const NO_ENGINE = 'name another engine with --runtime, or do without one: --output-oci FILE needs none';
/** A Dockerfile of the kind that dockerize writes. */
const GENERATED = /^(#.*\n|\s)*FROM (\S+ )?scratch\n\s*(COPY|ADD) \. \/\n(?![\s\S]*\n(RUN|COPY|ADD|FROM) |RUN |COPY )/;

/** Does what dockerize would with the same options: stages a folder, and has an engine build it. */
export function dockerize(options: DockerizeOptions): Promise<DockerizeResult> {
  return runJob(options, async (job) => {
    checkOptions(dockerizeOptions, { paths: 'list' }, options);
    reservePlaces(job, dockerizeOptions, {}, options);
    const { outputDir, outputOci, sbom, sbomFormat, runtime = 'docker' } = options;
    const build = buildArguments(options);
    const syft = sbom && sbomFormat === 'syft-json' ? requireHelper('syft', 'write syft-json') : undefined;
    if (outputDir) assertNoForeignDockerfile(hostPath(outputDir));
    if (!build && !outputDir && !outputOci) job.warn('with --no-build and no --output-dir, no file or image is kept');

    const scratch = scratchFolder(job);
    const folder = outputDir ? hostPath(outputDir) : childOf(scratch, 'root');
    const [archive, dockerfile, bill] = [childOf(scratch, 'image'), childOf(scratch, 'file'), childOf(scratch, 'sbom')];
    const common = {
      ...(await translate(job, options.paths, options)),
      ...(sbom && sbomFormat !== 'syft-json' && { sbom: bill, sbomFormat }),
      signal: job.signal,
      onProgress: job.emit,
    };
    // The archive holds this call's files alone, whatever earlier calls have staged in the folder.
    const archived = outputOci
      ? await bundleBeside(outputsOf(job), { ...common, output: `oci-archive:${archive}` })
      : undefined;
    const isStaged = !archived || outputDir !== undefined;
    const result = isStaged
      ? await bundleBeside(outputsOf(job), { ...common, output: `${folder}/`, merge: true, dockerfile })
      : archived;

    if (syft) await runSyft(job, syft, archived ? `oci-archive:${archive}` : `dir:${folder}`, bill);
    if (isStaged) await addDockerfile(folder, dockerfile);
    if (sbom) await writeFile(job, stageFile(job, sbom), readFile(bill), sbom);
    if (outputOci) await writeFile(job, stageFile(job, outputOci), readFile(archive), outputOci);
    const imageId = build && (await buildImage(job, runtime, build, folder, options.tag));
    return { ...result, digest: archived?.digest, imageId };
  });
}

/** An image with no name can be found only by its ID, so then that is returned. */
async function buildImage(job: Job, runtime: string, args: string[], folder: HostPath, names: readonly string[] = []) {
  const idFile = childOf(scratchFolder(job), 'id');
  const needsId = names.length === 0 && !args.some((arg) => /^(-t|--tag|--iidfile)/.test(arg));
  const asking = needsId ? ['--iidfile', idFile] : [];
  await runEngine(job, { runtime }, [...args, ...asking, folder], 'build the image', NO_ENGINE);
  return hostNode(idFile) && readWhole(hostFile(idFile)).toString().trim();
}

/** None if the engine is not to be called. */
function buildArguments({ noBuild, outputOci, buildcmd = 'build', tag = [] }: DockerizeFlags): string[] | undefined {
  if (noBuild || outputOci) return undefined;
  return [...(readWords('--buildcmd', buildcmd) ?? []), ...tag.flatMap((name) => ['-t', name])];
}

/** One from an earlier call is replaced, but not one that somebody wrote. */
function assertNoForeignDockerfile(folder: HostPath): void {
  const node = hostNode(childOf(folder, 'Dockerfile'));
  if (!node || (node.type === 'file' && (isOurDockerfile(node) || GENERATED.test(readWhole(node).toString())))) return;
  throw new BundleError('BAD_OUTPUT', `cannot stage in ${folder}: its Dockerfile would be lost`, {
    hint: 'name another folder with --output-dir',
  });
}

/** It is in place at once, for the engine to read, and stays for a look if the build fails. */
function addDockerfile(folder: HostPath, dockerfile: HostPath): Promise<void> {
  return runJob({}, async (job) => {
    const ignored = childOf(folder, '.dockerignore');
    stageContent(job, childOf(folder, 'Dockerfile'), readWhole(hostFile(dockerfile)));
    if (!hostNode(ignored)) stageContent(job, ignored, DOCKERIGNORE);
  });
}

async function runSyft(job: Job, syft: HostPath, source: string, output: HostPath): Promise<void> {
  const { status, stderr } = await runHelper(job, syft, [source, '-o', `syft-json=${output}`]);
  if (status === 0) return;
  throw new BundleError('HELPER_FAILED', 'cannot write syft-json: syft failed', { details: [stderr] });
}
