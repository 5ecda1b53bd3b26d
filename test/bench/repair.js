// Scores `--repair`, and the warning of a pass in doubt, on the cases of the two benchmarks. Run it as root, after
// `npm run build`. Names, patterns and groups choose cases as in applications.js.
//
//   node test/bench/repair.js [NAME...]     each application from --without data,app; exits 1 if under 90% work
//
//   --no-trace       do not make the traced bundle that each size is compared with
//   --doubts         instead, test each application's ordinary bundle, and list those that work and are doubted
//   --root ROOT      with --doubts: the programs of that root, in place of the applications
//   --bundle FILE    use another build's dist/bundle.cjs
//   --verbose        print what bundle said
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import picomatch from 'picomatch';
import { loadCases } from './applications/judge.js';
import { nameOf, rootNamed } from './programs/roots.js';
import { doubtApplication, repairApplication } from './repair/applications.js';
import { doubtProgram } from './repair/programs.js';

const GOAL = 0.9;

const [text, flag] = [{ type: 'string' }, { type: 'boolean' }];
const { values: options, positionals: patterns } = parseArgs({
  allowPositionals: true,
  options: { 'no-trace': flag, doubts: flag, root: text, bundle: text, verbose: flag },
});
const settings = { traces: !options['no-trace'], program: options.bundle && resolve(options.bundle) };
const root = options.root && rootNamed(options.root);
const isWanted = picomatch(patterns.length > 0 ? patterns : '*');
const all = root ? root.cases.map((each) => ({ ...each, name: nameOf(each) })) : await loadCases();
const cases = all.filter(({ name, group = name }) => isWanted(name) || isWanted(group));
if (cases.length === 0) throw new Error(`no case is called ${patterns.join(' or ')}`);

const megabytes = (size) => (size === undefined ? '-' : `${(size / 1e6).toFixed(1)} MB`).padStart(9);
const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];
const show = (lines) => console.log(lines.replace(/^/gm, '       | '));

await (options.doubts || root ? countDoubts() : scoreRepairs());

async function scoreRepairs() {
  const working = [];
  for (const each of cases) {
    const outcome = await repairApplication(each, settings);
    const { works, size, tracedSize, runs, said } = outcome;
    const figures = `${megabytes(size)}, traced ${megabytes(tracedSize)}, ${runs} further runs`;
    console.log(`${works ? 'works' : 'FAILS'}  ${each.name.padEnd(28)} ${figures}`);
    if (!works || options.verbose) show(said);
    if (works) working.push(outcome);
  }
  const runs = working.flatMap((each) => each.runs || []);
  const ratios = working.flatMap(({ size, tracedSize }) => (tracedSize ? size / tracedSize : []));
  console.log(`\n${working.length} of ${cases.length} work.`);
  if (runs.length > 0)
    console.log(
      `${runs.length} were repaired, in ${median(runs)} runs at the median and ${Math.max(...runs)} at most.`,
    );
  if (ratios.length > 0) {
    const [middle, most] = [median(ratios), Math.max(...ratios)].map((ratio) => ratio.toFixed(2));
    console.log(`${ratios.length} have ${middle} of a traced bundle's size at the median, and ${most} at most.`);
  }
  process.exitCode = working.length >= GOAL * cases.length ? 0 : 1;
}

async function countDoubts() {
  const counts = { clear: 0, DOUBTED: 0, untested: 0 };
  for (const each of cases) {
    const { passes, said } = await (root ? doubtProgram(each, root, settings) : doubtApplication(each, settings));
    const doubts = said.match(/the test passed, but.*/g);
    const verdict = passes ? (doubts ? 'DOUBTED' : 'clear') : 'untested';
    counts[verdict]++;
    console.log(`${verdict.padEnd(8)}  ${each.name}`);
    if (!passes || options.verbose) show(said);
    else if (doubts) show(doubts.join('\n'));
  }
  console.log(
    `\nOf ${cases.length}, ${counts.clear + counts.DOUBTED} pass, and ${counts.DOUBTED} of those are doubted.`,
  );
}
