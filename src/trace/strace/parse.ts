import type { Trace } from '../trace.js';
import { LineJoiner } from './lines.js';
import { Recorder, type Setting } from './recorder.js';

/** A longer line is a dump of data, or not strace's at all. */
const MAX_LINE = 1024 * 1024;

/** Reads the output of `strace -f`, in memory that grows only with the number of paths. Undefined if it has no call. */
export async function parseStrace(
  chunks: AsyncIterable<Buffer> | Iterable<Buffer>,
  setting: Setting,
): Promise<{ readonly trace: Trace; readonly lacksChildren: boolean } | undefined> {
  const recorder = new Recorder(setting);
  const joiner = new LineJoiner(recorder);
  let unended = '';
  for await (const chunk of chunks) {
    const lines = chunk.toString('latin1').split('\n');
    lines[0] = unended + lines[0];
    unended = lines.pop()?.slice(0, MAX_LINE) ?? '';
    for (const line of lines) joiner.push(line.trimEnd());
  }
  joiner.push(unended.trimEnd());
  joiner.end();
  return recorder.calls > 0 ? recorder : undefined;
}
