// Shows how time and memory grow when there are ten times as many libraries, or ten times as many files.
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { library, program } from '../../native-fixtures/build.js';
import { BUNDLE, measure, median, printTable, WORK } from './measure.js';

/** A program that needs `count` libraries, each in a file of its own. */
function manyLibraries(folder, count) {
  const template = library(`${folder}/template.so`, { soname: null });
  const names = Array.from({ length: count }, (_, index) => `lib${index}.so`);
  for (const name of names) copyFileSync(template, `${folder}/${name}`);
  return [
    program(`${folder}/app`, { needs: [`-L${folder}`, ...names.map((name) => `-l:${name}`)], runpath: '$ORIGIN' }),
  ];
}

function manyFiles(folder, count) {
  for (let index = 0; index < count; index++) {
    if (index % 100 === 0) mkdirSync(`${folder}/${index / 100}`, { recursive: true });
    writeFileSync(`${folder}/${Math.floor(index / 100)}/${index}.txt`, `file ${index}\n`);
  }
  return ['/usr/bin/true', '--include', folder];
}

function cost(make, count) {
  const args = make(`${WORK}/source`, count);
  const runs = [1, 2, 3].map((run) => {
    // Or the kernel's writing of earlier files would count against this run.
    execFileSync('sync', ['-f', WORK]);
    return measure([...BUNDLE, ...args, `${WORK}/out/${run}`]);
  });
  for (const folder of ['source', 'out']) rmSync(`${WORK}/${folder}`, { recursive: true });
  return { seconds: median(runs.map(({ seconds }) => seconds)), memory: median(runs.map(({ memory }) => memory)) };
}

const describe = ({ seconds, memory }) => `${seconds.toFixed(2)} s, ${Math.round(memory / 1e6)} MB`;
const rows = [
  ['libraries', manyLibraries, 200],
  ['files', manyFiles, 20_000],
].map(([name, make, count]) => {
  const [usual, tenfold] = [cost(make, count), cost(make, count * 10)];
  const growth = (key) => `${(tenfold[key] / usual[key]).toFixed(1)}×`;
  return [
    `${count.toLocaleString('en')} ${name}`,
    describe(usual),
    describe(tenfold),
    growth('seconds'),
    growth('memory'),
  ];
});
printTable(['input', 'as given', 'ten times as many', 'time', 'memory'], rows);
