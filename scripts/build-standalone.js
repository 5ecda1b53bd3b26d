// Writes dist/standalone/bundle: the Node that runs this script, with the built program and its code cache inside.
// Then writes dist/portable/ around it.
import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  copyFileSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { fileURLToPath } from 'node:url';
import { buildPortable } from './build-portable.js';

const FUSE = 'NODE_SEA_FUSE_fce680ab2cc467b6e072b8b5df1996b2';
const POSTJECT = fileURLToPath(import.meta.resolve('postject/dist/cli.js'));
const node = (...args) => execFileSync(process.execPath, args, { stdio: 'pipe', encoding: 'utf8' });

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
if (!readFileSync(process.execPath).includes(FUSE)) {
  console.error(`cannot build the single executable: ${process.execPath} only starts a shared libnode`);
  console.error('hint: run this with a Node from nodejs.org or from the official container image');
  process.exit(1);
}

mkdirSync('dist/standalone', { recursive: true });
const work = mkdtempSync('dist/standalone/.work-');
try {
  const config = {
    main: 'dist/bundle.cjs',
    output: `${work}/blob`,
    assets: Object.fromEntries(readdirSync('dist/parts').map((name) => [name, `dist/parts/${name}`])),
    disableExperimentalSEAWarning: true,
  };
  writeFileSync(`${work}/config.json`, JSON.stringify(config));
  node('--experimental-sea-config', `${work}/config.json`);
  copyFileSync(process.execPath, `${work}/bundle`);
  chmodSync(`${work}/bundle`, 0o755);
  node(POSTJECT, `${work}/bundle`, 'NODE_SEA_BLOB', config.output, '--sentinel-fuse', FUSE);
  renameSync(`${work}/bundle`, 'dist/standalone/bundle');
} finally {
  rmSync(work, { recursive: true });
}
buildPortable('dist/standalone/bundle');
