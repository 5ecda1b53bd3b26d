import { BundleError } from '../core/error.js';
import { listSome } from '../core/wording.js';
import { formatPlatform, type Platform } from '../elf/machines.js';
import { stageContent } from '../host/staging.js';
import type { RunConfig } from '../image/formats.js';
import { fullName, type ImageName, shortName } from '../image/name.js';
import type { Reference } from '../image/reference.js';
import type { Plan } from '../plan/plan.js';
import { hostPath, nameOf, parentOf, TOP } from '../root/paths.js';
import { findRecopies, type Recopy } from './owners.js';

export interface Recipe {
  readonly from?: Reference;
  readonly names: readonly ImageName[];
  /** Only where it must be spelled out. */
  readonly platform?: Platform;
  readonly config: RunConfig;
}

const MAX_LINE_LENGTH = 65_535;
const DEFAULT_SHELL = ['/bin/sh', '-c'];

export function stageDockerfile(plan: Plan, path: string, recipe: Recipe): void {
  const { job } = plan;
  const { recopies, left } = findRecopies(plan.tree);
  stageContent(job, path, formatDockerfile(recipe, recopies));
  if (recipe.from && 'path' in recipe.from) {
    job.warn(`only buildah and podman can build ${path}: Docker takes no base from ${recipe.from.transport}:`);
  }
  for (const name of plan.tree.list(TOP).filter((each) => /^\.(docker|container)ignore$/.test(each))) {
    job.warn(
      `the output folder has a ${name}, so a builder will leave out what that lists; --exclude /${name} avoids it`,
    );
  }
  if (left.length > 0) {
    job.hint(`the Dockerfile cannot keep the owner of ${listSome(left)}; an oci-archive: output keeps every owner`);
  }
}

/** A Dockerfile whose build context is the output folder. */
function formatDockerfile({ from, names, platform, config }: Recipe, recopies: readonly Recopy[]): string {
  const { stages, copies } = copyingWith(recopies);
  const tags = names.map((name) => ` -t ${shortName(name)}`).join('');
  const lines = [
    `# Written by elfbundle. Build it with: docker build${tags} -f THIS_FILE OUTPUT_FOLDER`,
    ...stages,
    `FROM ${platform ? `--platform=${formatPlatform(platform)} ` : ''}${from ? baseName(from) : 'scratch'}`,
    ...copies,
    ...instructionsFor(config),
  ];
  for (const line of lines) assertWritable(line);
  return `${lines.join('\n')}\n`;
}

/**
 * The `copies` that bring the files into the image with their owners, and the `stages` that must come before. COPY
 * changes nothing about the folder that it copies into, so a folder gets its owner from an empty one of the same name.
 */
function copyingWith(recopies: readonly Recopy[]): { stages: string[]; copies: string[] } {
  const folders: string[] = [];
  const copies = ['COPY . /'];
  for (const { path, node, owner, hasContent } of recopies) {
    const source = path.replace(/[*?[\\]/g, (special) => (special === '\\' ? '[\\\\]' : `[${special}]`));
    if (hasContent) copies.push(`COPY --chown=${owner} ${array([word(source), word(path)])}`);
    if (node.type !== 'directory') continue;
    const slot = `/${folders.length + 1}`;
    const mode = node.mode === 0o755 ? '' : ` --chmod=${node.mode.toString(8).padStart(3, '0')}`;
    folders.push(`WORKDIR ${word(`${slot}/${nameOf(path)}`)}`);
    copies.push(`COPY --from=folders --chown=${owner}${mode} ${array([slot, word(parentOf(path))])}`);
  }
  const stages = folders.length > 0 ? ['FROM scratch AS folders', ...folders] : [];
  if (!recopies.some(({ hasContent }) => hasContent)) return { stages, copies };
  // What is copied twice would otherwise be in two of the image's layers.
  return { stages: [...stages, 'FROM scratch AS files', ...copies], copies: ['COPY --from=files / /'] };
}

/** The instructions that give an image this config. */
export function instructionsFor(config: RunConfig): string[] {
  const { Env = [], Labels = {}, ExposedPorts = {}, Volumes = {}, Healthcheck, Shell, Entrypoint, Cmd } = config;
  const variables = Env.map((entry) => entry.split(/=(.*)/s, 2));
  const lines = [
    ...variables.map(([name = '', value = '']) => `ENV ${word(name)}=${quoted(value)}`),
    ...Object.entries(Labels).map(([key, value]) => `LABEL ${word(key)}=${quoted(value)}`),
    ...Object.keys(ExposedPorts).map((port) => `EXPOSE ${word(port)}`),
    config.WorkingDir && `WORKDIR ${word(config.WorkingDir)}`,
    // Unlike a command's, these strings are expanded once the JSON has been read.
    ...Object.keys(Volumes).map((path) => `VOLUME ${array([word(path)])}`),
    config.User && `USER ${word(config.User)}`,
    config.StopSignal && `STOPSIGNAL ${word(config.StopSignal)}`,
    Shell?.length && `SHELL ${array(Shell)}`,
    Healthcheck && healthcheckFor(Healthcheck, Shell?.length ? Shell : DEFAULT_SHELL),
    Entrypoint && `ENTRYPOINT ${array(Entrypoint)}`,
    Cmd && `CMD ${array(Cmd)}`,
    ...(config.OnBuild ?? []).map((trigger) => `ONBUILD ${trigger}`),
  ];
  return lines.filter((line): line is string => Boolean(line));
}

function healthcheckFor(check: NonNullable<RunConfig['Healthcheck']>, shell: readonly string[]): string | undefined {
  const [kind, ...words] = check.Test ?? [];
  if (kind === 'NONE') return 'HEALTHCHECK NONE';
  if (kind !== 'CMD' && kind !== 'CMD-SHELL') return undefined;
  const options = [
    check.Interval && `--interval=${duration(check.Interval)}`,
    check.Timeout && `--timeout=${duration(check.Timeout)}`,
    check.StartPeriod && `--start-period=${duration(check.StartPeriod)}`,
    check.StartInterval && `--start-interval=${duration(check.StartInterval)}`,
    check.Retries && `--retries=${check.Retries}`,
  ];
  const command = kind === 'CMD' ? words : [...shell, ...words];
  return ['HEALTHCHECK', ...options.filter(Boolean), 'CMD', array(command)].join(' ');
}

function duration(nanoseconds: number): string {
  return `${nanoseconds / 1e9}s`;
}

function assertWritable(line: string): void {
  const isLong = Buffer.byteLength(line) > MAX_LINE_LENGTH;
  if (!isLong && !/[\n\r]/.test(line)) return;
  const instruction = line
    .replace(/[=[\n\r].*/s, '')
    .slice(0, 80)
    .trim();
  const problem = isLong ? `is longer than the ${MAX_LINE_LENGTH} bytes that Docker reads` : 'holds a line break';
  throw new BundleError('USAGE', `cannot write a Dockerfile: ${instruction} ${problem}`, {
    hint: 'leave it out, or write an image directly, as with oci-archive:FILE',
  });
}

function baseName(from: Reference): string {
  if ('name' in from) return from.transport === 'docker' ? fullName(from.name) : shortName(from.name);
  const path = hostPath(from.path);
  if (from.transport === 'folder' || from.transport === 'tar' || !/^[\w/.+-]+$/.test(path)) {
    throw new BundleError('USAGE', `cannot write a Dockerfile: FROM cannot name ${from.spelled}`, {
      hint: 'name the base as docker://HOST/NAME or docker-daemon:NAME',
    });
  }
  return [from.transport, path, from.tag].filter(Boolean).join(':');
}

/** The exec form, in which nothing is expanded. */
function array(words: readonly string[]): string {
  return `[${words.map((each) => JSON.stringify(each)).join(', ')}]`;
}

function word(text: string): string {
  return /^\w[\w/.:+-]*$|^\/[\w/.+-]*$/.test(text) ? text : quoted(text);
}

/** Within double quotes a builder reads only these three characters specially. */
function quoted(text: string): string {
  return `"${text.replace(/["$\\]/g, '\\$&')}"`;
}
