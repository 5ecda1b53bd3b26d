// Bundles the browser's side of the --html page into text that the program carries inside.

import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const inProject = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const FOLDER = inProject('src/output/page/browser');
/** Every page holds a copy of these, so it holds their licences too. */
const BUNDLED = ['d3-hierarchy', 'shlex'];

/** The value of PAGE_ASSETS in src/output/page/page.ts, as esbuild's `define` takes it. */
export async function pageAssets() {
  const bundled = async (name) => {
    const options = { bundle: true, minify: true, write: false, target: ['chrome111', 'firefox121', 'safari16.4'] };
    return (await build({ ...options, entryPoints: [`${FOLDER}/${name}`] })).outputFiles[0].text;
  };
  const licences = BUNDLED.map(
    (name) => `/* ${name}\n${readFileSync(inProject(`node_modules/${name}/LICENSE`), 'utf8')}*/\n`,
  );
  const assets = {
    script: licences.join('') + (await bundled('main.ts')),
    style: await bundled('style.css'),
    body: readFileSync(`${FOLDER}/body.html`, 'utf8'),
  };
  return { PAGE_ASSETS: JSON.stringify(assets) };
}
