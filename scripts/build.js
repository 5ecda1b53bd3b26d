// Builds dist/: the program (bundle.cjs) and the library (library/ and types/).

import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { pageAssets } from './build-page.js';
import { buildProgram } from './build-program.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
await buildProgram();

for (const folder of ['dist/library', 'dist/types']) rmSync(folder, { recursive: true, force: true });
await build({
  entryPoints: ['src/index.ts'],
  outdir: 'dist/library',
  bundle: true,
  splitting: true,
  format: 'esm',
  packages: 'external',
  platform: 'node',
  target: 'node20.19',
  define: await pageAssets(),
});
execFileSync('node_modules/.bin/tsc', ['--noCheck'], { stdio: 'inherit' });
