import { BundleError } from '../../core/error.js';
import type { Job } from '../../core/job.js';
import { readJsonFile } from '../../host/json.js';
import { flag, listOf, mapOf, object, oneOf, optional, parsed, type Shape } from '../../host/json-shape.js';
import { isSignal } from '../../pipeline/image/settings.js';

/** dinker reads "" as a key that was left out, and programs that write its configs rely on that. */
function blankable<T>(shape: Shape<T>): Shape<T | undefined> {
  return (value, at) => optional(shape)(value === '' ? undefined : value, at);
}

/** An engine cannot start a container whose command or environment holds a NUL. */
const text = parsed('a string with no NUL', (given) => (given.includes('\0') ? undefined : given));
const word = blankable(text);
const matching = (wanted: string, pattern: RegExp) =>
  blankable(parsed(wanted, (given) => (pattern.test(given) ? given : undefined)));
const mode = blankable(
  parsed('an octal number in a string, such as "755"', (given) =>
    /^0*[0-7]{1,4}$/.test(given) ? Number.parseInt(given, 8) : undefined,
  ),
);
const path = parsed('a path', (given) => (/^[^\0]+$/.test(given) ? given : undefined));
const port: Shape<number> = (value, at) =>
  Number.isInteger(value) && Number(value) >= 1 && Number(value) <= 65_535
    ? Number(value)
    : parsed<number>('a number from 1 to 65535', () => undefined)(value, at);

const fileShape = object({ source: path, dest: blankable(path), name: blankable(path), mode });
const destinationShape = object({ ref: text, user: word, password: word, http: optional(flag), host: word });

export type DinkerFile = ReturnType<typeof fileShape>;
export type DinkerDestination = ReturnType<typeof destinationShape>;

export interface DinkerFolder {
  readonly name: string;
  readonly mode?: number;
  readonly files?: readonly DinkerFile[];
  readonly dirs?: readonly DinkerFolder[];
}

const MAX_NESTING = 100;

const folderShape: Shape<DinkerFolder> = (value, at) => {
  if (at.split('.').length > MAX_NESTING) throw new BundleError('BAD_INPUT', `dirs is over ${MAX_NESTING} levels deep`);
  return object({ name: path, mode, ...contentFields })(value, at);
};
const contentFields = { files: optional(listOf(fileShape)), dirs: optional(listOf(folderShape)) };

const configFields = object({
  $schema: word,
  ...contentFields,
  dests: optional(listOf(destinationShape)),
  // Earlier versions have `dest`: at first one reference, with the three keys after it, and later a list.
  dest: blankable((value, at) => (typeof value === 'string' ? value : listOf(destinationShape)(value, at))),
  dest_user: word,
  dest_password: word,
  dest_http: optional(flag),
  from: blankable(path),
  from_pull: word,
  from_user: word,
  from_password: word,
  from_http: optional(flag),
  from_host: word,
  arch: matching('a name such as "amd64" or "arm/v7"', /^[\w-]+(\/[\w.]+)?$/),
  os: matching('a name such as "linux"', /^\w+$/),
  working_dir: word,
  user: word,
  add_env: optional(mapOf(text)),
  clear_env: optional(flag),
  entrypoint: optional(listOf(text)),
  cmd: optional(listOf(text)),
  ports: optional(listOf(object({ port, transport: blankable(oneOf('tcp', 'udp', 'sctp')) }))),
  labels: optional(mapOf(text)),
  stop_signal: blankable(parsed('a signal, such as "SIGTERM"', (given) => (isSignal(given) ? given : undefined))),
});

export type DinkerConfig = ReturnType<typeof configFields> & { readonly dests: readonly DinkerDestination[] };

/** Checks the keys, and those that depend on each other. All destinations end up in `dests`. */
export const dinkerShape: Shape<DinkerConfig> = (value, at) => {
  const config = configFields(value, at);
  const { dest = [], dest_user: user, dest_password: password, dest_http: http } = config;
  const dests = [...(config.dests ?? []), ...(typeof dest === 'string' ? [{ ref: dest, user, password, http }] : dest)];
  const refuse = (problem: string, hint?: string) => new BundleError('BAD_INPUT', problem, { hint });

  if (dests.length === 0) throw refuse('dests is missing or empty', 'write "dests": [{"ref": "docker://HOST/NAME"}]');
  if (!config.files?.length && !config.dirs?.length) {
    throw refuse('files is missing or empty', 'write "files": [{"source": "app", "mode": "755"}]');
  }
  const lacking = config.from || config.from_pull ? undefined : (['arch', 'os'] as const).find((key) => !config[key]);
  if (lacking) throw refuse(`${lacking} is missing, and there is no from`, 'write "os": "linux", "arch": "amd64"');
  if (Object.keys(config.add_env ?? {}).some((name) => !/^[^=\0]+$/.test(name))) {
    throw refuse('a name in add_env is empty or holds "="');
  }
  return { ...config, dests };
};

export function readDinkerConfig(job: Job, file: string): Promise<DinkerConfig> {
  return readJsonFile(job, file === '-' ? '/dev/stdin' : file, dinkerShape);
}
