import { rmSync } from 'node:fs';
import { join } from 'shlex';
import { build, commandOf } from '../applications/builder.js';
import { judge } from '../applications/judge.js';
import { WORK } from '../measure.js';

/** So that the score does not depend on how busy the machine is. The budget of runs stays the same. */
const PATIENT = ['--timeout', '170'];

/** `runs` are those after the first failure, so there are none if the bundle needed no repair. */
export async function repairApplication(application, { traces, program }) {
  const built = await build(application);
  const { faults, said, report } = await judged(built, {
    program,
    test: true,
    flags: ['--without', 'data,app', '--repair', ...PATIENT],
  });
  const traced = traces && faults.length === 0 ? await judged(built, { program, flags: traceFlags(built) }) : undefined;
  return {
    works: faults.length === 0,
    size: report?.size,
    tracedSize: traced?.report?.size,
    runs: Number(/repaired in (\d+) run/.exec(said)?.[1] ?? 0),
    said: [...faults, said].join('\n'),
  };
}

export async function doubtApplication(application, { program }) {
  const { faults, said } = await judged(await build(application), { program, test: true });
  return { passes: faults.length === 0, said: [...faults, said].join('\n') };
}

async function judged(built, options) {
  const scratch = `${WORK}/repair-${built.name}`;
  try {
    return await judge(built, scratch, options);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

/** The same work as the test's. */
function traceFlags(application) {
  const { input, get } = application;
  return [
    ...['--dynamic-command', join(commandOf(application))],
    ...(input ? ['--dynamic-stdin', input] : []),
    ...(get ? ['--expose', '8000', '--no-crawl', ...get.flatMap((path) => ['--http-probe-cmd', path])] : []),
  ];
}
