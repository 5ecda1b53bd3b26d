import { BundleError, cannot } from '../core/error.js';
import type { Job } from '../core/job.js';
import { compareNames } from '../core/names.js';
import { formatSize } from '../core/size.js';
import { parseJson } from '../host/json.js';
import { listOf, oneOf, openObject, optional, parsed, type Shape, wholeNumber } from '../host/json-shape.js';
import { readStream } from '../host/streams.js';
import { parseStrace } from './strace/parse.js';
import { type Trace, USES } from './trace.js';

const SCHEMA_VERSION = 1;
const MAX_SAVED_SIZE = 256_000_000;

const matching = (wanted: string, pattern: RegExp) => parsed(wanted, (text) => (pattern.test(text) ? text : undefined));

const version: Shape<number> = (value, at) => {
  if (wholeNumber(value, at) === SCHEMA_VERSION) return SCHEMA_VERSION;
  throw new BundleError('BAD_INPUT', `its schemaVersion is ${value}, and we read ${SCHEMA_VERSION}`, {
    hint: 'use the version of elfbundle that saved it',
  });
};

const savedShape = openObject({
  schemaVersion: version,
  files: listOf(openObject({ path: matching('an absolute path', /^\/[^\0]*$/), uses: listOf(oneOf(...USES)) })),
  sockets: optional(listOf(matching('a family and a type, as in "inet stream"', /^[a-z\d]+ [a-z]+$/))),
  users: optional(listOf(wholeNumber)),
  groups: optional(listOf(wholeNumber)),
  syscalls: optional(listOf(matching("a system call's name", /^\w+$/))),
});

/** Sorted, and a file to a line, so that two traces can be compared with diff. */
export function formatTrace({ files, sockets, users, groups, syscalls }: Trace): string {
  const byNumber = (a: number, b: number) => a - b;
  const entries = [...files]
    .sort(([a], [b]) => compareNames(a, b))
    .map(([path, uses]) => ({ path, uses: USES.filter((use) => uses.has(use)) }));
  const list = (items: readonly unknown[]) =>
    items.length === 0 ? '[]' : `[\n${items.map((item) => `    ${JSON.stringify(item)}`).join(',\n')}\n  ]`;
  const fields = {
    schemaVersion: SCHEMA_VERSION,
    files: list(entries),
    sockets: list([...sockets].sort()),
    users: list([...users].sort(byNumber)),
    groups: list([...groups].sort(byNumber)),
    syscalls: syscalls ? list([...syscalls].sort()) : null,
  };
  const lines = Object.entries(fields).map(([key, value]) => `  "${key}": ${value}`);
  return `{\n${lines.join(',\n')}\n}\n`;
}

/** Reads a saved trace or the log of `strace -f`. In a log, relative paths start from `cwd` until it shows better. */
export async function readTrace(job: Job, path: string, cwd: string): Promise<Trace> {
  const chunks = readStream(job, path);
  try {
    const first: Buffer = (await chunks.next()).value ?? Buffer.alloc(0);
    const whole = (async function* () {
      yield first;
      yield* chunks;
    })();
    // Past a byte-order mark, and the zero bytes of UTF-16.
    const isJson = /^[\0\s\xbb\xbf\xef\xfe\xff]*\{/.test(first.toString('latin1'));
    const isLog = !isJson && !first.includes(0);
    const trace = await ((isJson && readSaved(whole, path)) || (isLog && readLog(job, whole, path, cwd)));
    if (trace && (trace.ioUring === 'used' || trace.syscalls?.has('io_uring_enter'))) {
      job.warn(`${path} does not show the files that were opened through io_uring; name them with --include`);
    }
    if (trace) return trace;
    throw new BundleError('BAD_INPUT', `cannot read ${path}: it is neither a saved trace nor a log of strace`, {
      hint: 'record one with --save-trace FILE, or with "strace -f -y -o FILE PROGRAM"',
    });
  } catch (error) {
    throw cannot(`read ${path}`, error);
  } finally {
    await chunks.return(undefined);
  }
}

async function readSaved(chunks: AsyncIterable<Buffer>, name: string): Promise<Trace> {
  const parts: Buffer[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > MAX_SAVED_SIZE) {
      throw new BundleError('LIMIT_EXCEEDED', `cannot read ${name}: it is larger than ${formatSize(MAX_SAVED_SIZE)}`);
    }
    parts.push(chunk);
  }
  const { files, sockets, users, groups, syscalls } = parseJson(Buffer.concat(parts), name, savedShape);
  return {
    files: new Map(files.map(({ path, uses }) => [path, new Set(uses)])),
    missing: new Set(),
    sockets: new Set(sockets),
    users: new Set(users),
    groups: new Set(groups),
    syscalls: syscalls && new Set(syscalls),
  };
}

async function readLog(job: Job, chunks: AsyncIterable<Buffer>, name: string, cwd: string): Promise<Trace | undefined> {
  const log = await parseStrace(chunks, { cwd });
  if (!log) return undefined;
  const { trace, lacksChildren } = log;
  if (trace.files.size === 0) job.warn(`${name} shows no file in use; record it without -Z, -P or -e trace=`);
  if (lacksChildren) job.warn(`${name} shows none of the children that it starts; record it with "strace -f -o FILE"`);
  const saw = (...names: string[]) => names.some((each) => trace.syscalls?.has(each));
  // Every program sets up memory, and its first thread or signals. A log that lacks either was made with `-e trace=`.
  const isComplete = saw('brk', 'mmap', 'mmap2') && saw('set_tid_address', 'arch_prctl', 'rt_sigprocmask', 'futex');
  return { ...trace, syscalls: isComplete ? trace.syscalls : undefined };
}
