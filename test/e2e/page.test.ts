import { readFileSync } from 'node:fs';
import { split } from 'shlex';
import { expect, test } from 'vitest';
import { library, program } from '../../native-fixtures/build.js';
import { useBrowser } from '../support/browser.js';
import { bundle, planOf } from '../support/cli.js';
import { tarOf, writeLayout } from '../support/images.js';
import { scratch, writeTree } from '../support/scratch.js';

const MARKUP = '<img src=x onerror="document.title=1">&amp;$(id) [a]*.txt';

const open = useBrowser();
const rowsOf = (page) => page.locator('#list .name').allTextContents();
const focused = (page) => page.locator(':focus .name').textContent();

/** A program with a library that has one of its own, and a folder of data. */
async function pageOfApp(...flags) {
  const at = scratch();
  const db = library(`${at}/lib/libdb.so.2`, { needs: ['-l:libz.so.1'] });
  const app = program(`${at}/app`, { needs: [db], runpath: '$ORIGIN/lib' });
  writeTree(at, {
    [`data/${MARKUP}`]: 'x'.repeat(900_000),
    'data/</script><!--<script>': 'y',
    'data/large': 'z'.repeat(5e6),
  });
  const args = [app, '--include', `${at}/data`, '--without', 'all', ...flags];
  await bundle([...args, `${at}/out`, '--html', `${at}/page.html`]);
  return { at, args, file: `${at}/page.html` };
}

test('the map and the list show the largest part first, in each grouping', async () => {
  const { at, file } = await pageOfApp();
  const page = await open(file);
  expect(await page.locator('#title .name').textContent()).toBe(`${at}/app`);
  expect(await rowsOf(page)).toEqual([`--include: ${at}/data`, 'the program and its libraries']);
  const tiles = await page.locator('#map > .tile').all();
  const [data, code] = await Promise.all(tiles.map((tile) => tile.boundingBox()));
  const { files } = await planOf([`${at}/app`, '--without', 'all']);
  const codeBytes = [...files.values()].reduce((sum, { size }) => sum + size, 0);
  expect((data.width * data.height) / (code.width * code.height)).toBeCloseTo(5_900_001 / codeBytes, 1);

  await page.getByText('Package', { exact: true }).click();
  expect(await rowsOf(page)).toEqual(['no package', 'libc6', 'zlib1g']);
  await page.getByText('Folder', { exact: true }).click();
  expect(await rowsOf(page)).toEqual([`${at.slice(1)}/`, 'usr/lib/x86_64-linux-gnu/']);
});

test('the keyboard alone finds a file and its chain of reasons, and leads back', async () => {
  const { at, file } = await pageOfApp();
  const page = await open(file);
  await page.keyboard.type('/libz');
  await page.keyboard.press('ArrowDown');
  await page.keyboard.press('Enter');
  expect(await page.locator('.chain span').allTextContents()).toEqual([
    expect.stringMatching(/\/libz\.so\.1\./),
    'ld.so.cache, needed by',
    `${at}/lib/libdb.so.2`,
    'runpath, needed by',
    `${at}/app`,
    'input',
  ]);
  // The program cannot start without it, so no flag is offered that drops it.
  expect(await page.locator('.drop').count()).toBe(0);

  for (const key of ['/', 'Backspace', 'ArrowDown', 'ArrowDown', 'Enter']) await page.keyboard.press(key);
  expect(await rowsOf(page)).toContain('libdb.so.2');
  await page.keyboard.press('Escape');
  expect(await focused(page)).toBe('the program and its libraries');
});

test('a name that is markup stays text, and the flag shown for it drops that file alone', async () => {
  const { at, args, file } = await pageOfApp('--exclude', '/<b>bold</b>');
  const page = await open(file);
  expect(await page.locator('.warnings li').allTextContents()).toEqual(['--exclude /<b>bold</b> matches nothing']);
  await page.locator('#search').fill('<script>');
  expect(await rowsOf(page)).toEqual([`${at}/data/</script><!--<script>`]);
  await page.locator('#search').fill('');
  await page.locator('.tile', { hasText: MARKUP }).last().click();
  expect(await page.locator('#about h2').textContent()).toBe(`${at}/data/${MARKUP}`);
  expect(await page.locator('img, b').count()).toBe(0);
  expect(await page.title()).toBe(`${at}/app · elfbundle`);

  const flag = split(await page.locator('.drop code').textContent());
  const [before, after] = [await planOf(args), await planOf([...args, ...flag])];
  expect([...before.files.keys()].filter((path) => !after.files.has(path))).toEqual([`${at}/data/${MARKUP}`]);
});

test('it follows the light or dark setting', async () => {
  const { file } = await pageOfApp();
  const lightnessIn = async (colorScheme) => {
    const page = await open(file, { colorScheme });
    const { color, backgroundColor } = await page.locator('body').evaluate((body) => getComputedStyle(body));
    return [color, backgroundColor].map((each) => (Number(/\d+/.exec(each)[0]) > 128 ? 'light' : 'dark'));
  };
  expect(await lightnessIn('light')).toEqual(['dark', 'light']);
  expect(await lightnessIn('dark')).toEqual(['light', 'dark']);
});

test('it is the same bytes on each run, whatever the output is called', async () => {
  const { at, args, file } = await pageOfApp();
  await bundle([...args, `${at}/other`, '--html', `${at}/again.html`]);
  expect(readFileSync(`${at}/again.html`, 'utf8')).toBe(readFileSync(file, 'utf8'));
});

test('inspect writes it for a program, with the hints', async () => {
  const file = `${scratch()}/page.html`;
  const { hints } = JSON.parse((await bundle(['inspect', '/usr/bin/iconv', '--html', file, '--json'])).stdout);
  const page = await open(file);
  expect(hints).not.toEqual([]);
  expect(await page.locator('.hints li').allTextContents()).toEqual(hints);
});

test('slim lists what it removed, with a flag that brings it back', async () => {
  const at = scratch();
  const busybox = { text: readFileSync('/usr/bin/busybox'), mode: 0o755 };
  const layer = await tarOf([['bin/busybox', busybox], ['srv/old [1].log', 'x'.repeat(5000)], 'srv']);
  writeLayout(`${at}/image`, [layer], { config: { Cmd: ['/bin/busybox'], Volumes: { '/srv': {} } } });
  const slim = ['slim', '--static', `oci:${at}/image`];
  await bundle([...slim, `${at}/out`, '--html', `${at}/page.html`]);
  const page = await open(`${at}/page.html`);
  const [size, path, flag] = await page.locator('section:has(h2:text-is("Removed")) td').allTextContents();
  expect([size, path]).toEqual(['5.0 KB', '/srv/old [1].log']);
  await bundle([...slim, `${at}/more`, ...split(flag)]);
  expect(readFileSync(`${at}/more${path}`)).toHaveLength(5000);
});

test('an image of 50,000 files is drawn with few elements, and any file can be found', async () => {
  const at = scratch();
  const files = Array.from({ length: 50_000 }, (_, n) => [
    `d${n % 50}/e${n % 7}/file-${n}.js`,
    'x'.repeat(1 + (n % 97)),
  ]);
  writeLayout(`${at}/image`, [await tarOf(files), await tarOf([['d1/e1/file-1.js', 'newer']])]);
  await bundle(['inspect', `oci:${at}/image`, '--html', `${at}/page.html`]);
  const page = await open(`${at}/page.html`);
  expect(await page.locator('#facts').textContent()).toMatch(/^50,000 files/);
  expect(await page.locator('*').count()).toBeLessThan(5000);
  expect(await page.locator('section:has(h2:text-is("Wasted")) .name').allTextContents()).toEqual(['/d1/e1/file-1.js']);
  await page.locator('#search').fill('file-49999.');
  expect(await rowsOf(page)).toEqual(['/d49/e5/file-49999.js']);
});
