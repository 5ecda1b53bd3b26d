// Bundles Debian's programs with no flags, gives each real work, and compares the outcome with the recorded one.
// It exits 1 if a program has stopped working or outgrown its ceiling. Run it as root, after `npm run build`.
//
//   node test/bench/programs.js [--root programs-12] [NAME...]
//
//   --make-root      only install the root, which needs the network
//   --lists          only plan; exit 1 if a list of files differs from the recorded one
//   --against BUILD  with --lists: name the paths that differ from those of another bundle.cjs
//   --beside ROOT    only plan; name the paths that differ from those of the same programs in another root
//   --record         make this outcome the recorded one
//   --table          also try the bare closure, and print a table of both
import { parseArgs } from 'node:util';
import { bundleCase } from './programs/bundle.js';
import { ceilingOf, changesBetween, digestsOf, readRecord, writeRecord } from './programs/record.js';
import { makeRoot, nameOf, rootNamed, versionsIn } from './programs/roots.js';
import { tryCase } from './programs/work.js';

/** Of the paths that differ for one program, this many are shown, unless programs were named. */
const SHOWN = 12;

const flag = { type: 'boolean' };
const { values: options, positionals: names } = parseArgs({
  allowPositionals: true,
  options: {
    root: { type: 'string', default: 'programs-12' },
    against: { type: 'string' },
    beside: { type: 'string' },
    'make-root': flag,
    lists: flag,
    record: flag,
    table: flag,
  },
});
const root = rootNamed(options.root);
makeRoot(root);
if (options['make-root']) process.exit();

const unknown = names.filter((name) => !root.cases.some((each) => nameOf(each) === name));
if (unknown.length > 0) throw new Error(`${root.name} has no case for ${unknown.join(', ')}`);
const cases = root.cases.filter((each) => names.length === 0 || names.includes(nameOf(each)));
const record = readRecord(root);
const installed = versionsIn(root);
const megabytes = (size) => `${(size / 1e6).toFixed(1)} MB`;

if (options.beside) {
  await compareWith(rootNamed(options.beside));
  process.exit();
}

const outcomes = [];
for (const each of cases) {
  const name = nameOf(each);
  const before = record.programs.get(name);
  try {
    const outcome = options.lists ? await list(each, before) : await work(each, before);
    outcomes.push(outcome);
    record.programs.set(name, { works: outcome.works, size: outcome.report.size, digests: digestsOf(outcome.report) });
    if (options.record) writeRecord(root, record.programs, installed);
  } catch (error) {
    console.error(`${name}: ${error.stderr ?? error.message}`);
    outcomes.push({ isWorse: true });
  }
}
const count = (key) => outcomes.filter((outcome) => outcome[key]).length;
if (options.lists) console.log(`Of ${cases.length} lists, ${count('isWorse')} differ from the record.`);
else
  console.log(
    `Of ${cases.length}, ${count('works')} work with no flags, and ${count('isWorse')} are worse than recorded.`,
  );
if (options.table) console.log(`As a bare closure, ${count('worksBare')} work.`);
if (!options.record) process.exitCode = count('isWorse') > 0 ? 1 : 0;

async function work(each, before) {
  const [{ works, report, errors }, bare] = await tryCase(
    each,
    root,
    options.table ? [[], ['--without', 'all']] : [[]],
  );
  const cell = (result) => `${result.works ? 'works' : 'fails'}, ${megabytes(result.report.size)}`;
  const isTooLarge = before !== undefined && report.size > ceilingOf(before);
  const isBroken = !works && before?.works !== false;
  if (bare) console.log(`| ${nameOf(each)} | ${each.does} | ${cell(bare)} | ${cell({ works, report })} |`);
  else console.log(`${nameOf(each)} ${cell({ works, report })}`);
  if (isBroken) console.error(errors.replace(/^/gm, '    '));
  if (isTooLarge) console.error(`    its ceiling is ${megabytes(ceilingOf(before))}`);
  return { works, report, worksBare: bare?.works, isWorse: isBroken || isTooLarge };
}

async function list(each, before = { works: false, size: 0, digests: new Map() }) {
  const report = await bundleCase(each, root);
  const changes = changesBetween(before.digests, digestsOf(report), record, installed);
  if (changes.length > 0) {
    console.log(`${nameOf(each)}: ${megabytes(before.size)} to ${megabytes(report.size)}: ${changes.join(' ')}`);
    if (options.against) printDifference(await bundleCase(each, root, { build: options.against }), report);
  }
  return { works: before.works, report, isWorse: changes.length > 0 };
}

async function compareWith(other) {
  makeRoot(other);
  for (const each of cases.filter((one) => other.cases.map(nameOf).includes(nameOf(one)))) {
    const [here, there] = [await bundleCase(each, root), await bundleCase(each, other)];
    console.log(`${nameOf(each)}: ${megabytes(here.size)}, and ${megabytes(there.size)} in ${other.name}`);
    printDifference(here, there);
  }
}

function printDifference(before, after) {
  const onlyIn = (one, other, sign) => {
    const paths = new Set(other.files.map(({ path }) => path));
    const files = one.files.filter(({ path }) => !paths.has(path));
    const shown = names.length > 0 ? files : files.slice(0, SHOWN / 2);
    for (const { path, reason } of shown) console.log(`    ${sign} ${path}  (${reason})`);
    if (shown.length < files.length) console.log(`    ${sign} and ${files.length - shown.length} more`);
  };
  onlyIn(before, after, '-');
  onlyIn(after, before, '+');
}
