// Fails if a folder of src/ imports from one that comes after it. docs/architecture.md has the same order.
import { readFileSync } from 'node:fs';
import { posix } from 'node:path';
import fastGlob from 'fast-glob';

const FLOW =
  'core root host elf loader packages plan needs sandbox trace shrink image output options pipeline commands cli'.split(
    ' ',
  );
const rankOf = (path) => FLOW.indexOf(path.split('/')[1]);

for (const file of fastGlob.sync('src/*/**/*.ts')) {
  const imported = [...readFileSync(file, 'utf8').matchAll(/(?:from |import\(\s*)'(\.[^']+)'/g)];
  const wrong = imported
    .map(([, path]) => posix.join(posix.dirname(file), path))
    .filter((path) => rankOf(path) > rankOf(file));
  if (rankOf(file) < 0) console.error(`${file}: its folder has no place in the flow`);
  for (const path of wrong) console.error(`${file}: imports ${path}, against the flow`);
  if (rankOf(file) < 0 || wrong.length > 0) process.exitCode = 1;
}
