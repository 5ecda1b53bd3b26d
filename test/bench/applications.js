// Scores `bundle` on people's own applications. applications/README.md has its options and the format of a case.
import { mkdirSync, rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { execa } from 'execa';
import picomatch from 'picomatch';
import { build } from './applications/builder.js';
import { judge, loadCases } from './applications/judge.js';
import { WORK } from './measure.js';

const args = process.argv.slice(2);
const end = args.includes('--') ? args.indexOf('--') : args.length;
const [text, flag] = [{ type: 'string' }, { type: 'boolean' }];
const { values: options, positionals: patterns } = parseArgs({
  args: args.slice(0, end),
  options: { bundle: text, keep: text, test: flag, inherit: flag, verbose: flag, 'source-only': flag },
  allowPositionals: true,
});
const settings = { ...options, program: options.bundle && resolve(options.bundle), flags: args.slice(end + 1) };

const isWanted = picomatch(patterns.length > 0 ? patterns : '*');
const cases = (await loadCases()).filter(({ name, group }) => isWanted(name) || isWanted(group));
if (cases.length === 0) throw new Error(`no application is called ${patterns.join(' or ')}`);

let working = 0;
for (const application of cases) {
  const { faults, said = '', report } = await score(application).catch((error) => ({ faults: [error.message] }));
  const works = faults.length === 0;
  const size = report ? `${(report.size / 1e6).toFixed(1)} MB` : '';
  console.log(`${works ? 'works' : 'FAILS'}  ${application.name.padEnd(28)} ${size.padStart(9)}`);
  if (!works || options.verbose || options['source-only']) {
    console.log([...faults, said].join('\n').replace(/^/gm, '       | '));
  }
  if (works) working++;
}
console.log(`\n${working} of ${cases.length} work.`);
process.exitCode = working === cases.length ? 0 : 1;

async function score(application) {
  const built = await build(application);
  if (options['source-only']) return { faults: [], said: built.expected };
  const scratch = `${WORK}/${application.name}`;
  try {
    return await judge(built, scratch, settings);
  } finally {
    if (options.keep) await keep(`${scratch}/result`, `${options.keep}/${application.name}`);
    rmSync(scratch, { recursive: true, force: true });
  }
}

async function keep(result, folder) {
  mkdirSync(options.keep, { recursive: true });
  await execa('mv', ['--backup=numbered', '--no-target-directory', result, folder]);
}
