// Bundles a built application and says whether the result works.
import { lstatSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { join } from 'shlex';
import { commandOf, withBuilder, work } from './builder.js';

const OUR_BUILD = fileURLToPath(new URL('../../../dist/bundle.cjs', import.meta.url));

/** Every case, with its defaults and with `group`, the name of its file. */
export async function loadCases() {
  const folder = new URL('cases/', import.meta.url);
  const groups = readdirSync(folder).map(async (file) => {
    const { default: cases } = await import(new URL(file, folder).href);
    return cases.map((each) => ({ workdir: '/app', env: {}, group: basename(file, '.js'), ...each }));
  });
  return (await Promise.all(groups)).flat();
}

/** `faults` is empty if the application works. The bundle is left in `SCRATCH/result/out`, beside its report. */
export async function judge(application, scratch, options = {}) {
  const { failed, stderr: said } = await runBundle(application, scratch, options);
  if (failed) return { faults: ['bundle fails'], said };

  const bundle = `${scratch}/result/out`;
  const report = JSON.parse(readFileSync(`${scratch}/result/report.json`, 'utf8'));
  const run = await work(application, { scratch: `${scratch}/run`, bundle });
  const { expected, absent = [], maxMegabytes = Infinity, quiet } = application;
  const faults = [
    run.failed && `the run fails: ${`${run.stdout}\n${run.stderr}`.trim().slice(0, 1200)}`,
    !run.failed && run.stdout !== expected && `it prints\n${run.stdout}\nand not\n${expected}`,
    ...absent.map((path) => lstatSync(`${bundle}${path}`, { throwIfNoEntry: false }) && `it has ${path}`),
    report.size > maxMegabytes * 1e6 && `it is over ${maxMegabytes} MB`,
    quiet && /^warning/m.test(said) && 'bundle warns',
  ];
  return { faults: faults.filter(Boolean), said, report };
}

function runBundle(application, scratch, { program = OUR_BUILD, flags = [], test = false, inherit = false }) {
  const { entrypoint, cmd, env, workdir, outside } = application;
  const command = [...(entrypoint ? ['--entrypoint', entrypoint] : []), ...(cmd ? ['--cmd', cmd] : [])];
  const settings = ['--workdir', workdir, ...Object.entries(env).flatMap((pair) => ['--env', pair.join('=')])];
  const args = [
    ...(application.args ?? command),
    ...(inherit && !outside ? [] : settings),
    ...(test ? testFlags(application) : []),
    ...flags,
  ];
  const writingTo = (folder) => [...args, '--report', `${folder}/report.json`, `${folder}/out`];
  mkdirSync(`${scratch}/result`, { recursive: true });

  if (outside) {
    const words = [process.execPath, program, '--root', `${scratch}/root`, ...writingTo(`${scratch}/result`)];
    return withBuilder(application, scratch, words, { outside });
  }
  const mounts = [
    ['--ro-bind', process.execPath, '/elfbundle/node'],
    ['--ro-bind', dirname(program), '/elfbundle/dist'],
    ['--bind', `${scratch}/result`, '/result'],
  ].flat();
  const words = ['/elfbundle/node', `/elfbundle/dist/${basename(program)}`, ...writingTo('/result')];
  return withBuilder(application, scratch, words, { mounts });
}

/** The application's real work as a test. A server is started, and asked for each path once it answers. */
function testFlags(application) {
  const { get, input, expected } = application;
  const command = join(commandOf(application));
  if (!get) return ['--test-command', command, '--test-stdout', expected, ...(input ? ['--test-stdin', input] : [])];
  const script = [
    `${command} &`,
    'until nc 127.0.0.1 8000 </dev/null 2>/dev/null; do kill -0 $! || exit 1; sleep 0.2; done',
    ...get.map((path) => `wget -q -O /dev/null ${join([`http://127.0.0.1:8000${path}`])} || exit 1`),
  ];
  return ['--test-command', script.join('\n')];
}
