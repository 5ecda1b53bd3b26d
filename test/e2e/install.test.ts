import { cpSync, existsSync, readFileSync, symlinkSync } from 'node:fs';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { CLI, PROJECT } from '../support/cli.js';
import { runIn } from '../support/container.js';
import { scratch, writeTree } from '../support/scratch.js';

const CONSUMER = `import * as elfbundle from 'elfbundle';
import { type BundleResult, BundleError, bundle } from 'elfbundle';

const result: BundleResult = await bundle({ inputs: ['jq'], output: 'by-library', include: ['/etc/debian_v*'], to: ['tar:a.tgz'] });
// @ts-expect-error: a wrong type is caught here, and again when it runs.
const error = await bundle({ inputs: ['jq'], output: 'never', maxSize: true }).catch((thrown) => thrown);
console.log(JSON.stringify([result.platform, error instanceof BundleError && error.code, Object.keys(elfbundle)]));
`;

/** The working tree as a git repository of its own, with nothing built. */
async function checkout() {
  const copy = scratch();
  const { stdout } = await execa('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], {
    cwd: PROJECT,
  });
  const files = stdout.split('\0').filter((file) => file && existsSync(`${PROJECT}/${file}`));
  for (const file of files) cpSync(`${PROJECT}/${file}`, `${copy}/${file}`);
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.test'];
  for (const args of [['init'], ['add', '.'], ['commit', '-m', 'Copy']])
    await execa('git', [...identity, ...args], { cwd: copy });
  return copy;
}

async function packed() {
  const copy = await checkout();
  symlinkSync(`${PROJECT}/node_modules`, `${copy}/node_modules`);
  return `${copy}/${(await execa('npm', ['pack', '--silent'], { cwd: copy })).stdout.split('\n').at(-1)}`;
}

/** With our own lock file's versions, npm finds every dependency in its cache, and needs no network. */
function consumer() {
  const lock = JSON.parse(readFileSync(`${PROJECT}/package-lock.json`, 'utf8'));
  const packages = Object.fromEntries(Object.entries(lock.packages).filter(([path, { dev }]) => path && !dev));
  return writeTree(scratch(), {
    'package.json': '{ "type": "module" }',
    'package-lock.json': JSON.stringify({ lockfileVersion: 3, packages: { '': {}, ...packages } }),
    'main.ts': CONSUMER,
  });
}

test.each([
  ['npm pack', packed],
  ['a git URL', async () => `git+file://${await checkout()}`],
])('installed from %s, the program and the typed library work', async (_, source) => {
  const cwd = consumer();
  await execa('npm', ['install', '--offline', '--no-audit', '--no-fund', await source()], { cwd });
  for (const name of ['bundle', 'elfbundle']) await execa(`${cwd}/node_modules/.bin/${name}`, ['jq', name], { cwd });

  const types = ['--typeRoots', `${PROJECT}/node_modules/@types`, '--types', 'node'];
  await execa(`${PROJECT}/node_modules/.bin/tsc`, ['--strict', '--module', 'nodenext', ...types, 'main.ts'], { cwd });
  const { stdout, stderr } = await execa(process.execPath, ['main.js'], { cwd });
  const exported = ['BundleError', 'bundle', 'dinker', 'dockerize', 'doctor', 'inspect', 'merge', 'slim'];
  expect([JSON.parse(stdout), stderr]).toEqual([['linux/amd64', 'USAGE', exported], '']);
  for (const out of ['bundle', 'elfbundle', 'by-library']) {
    expect((await runIn(`${cwd}/${out}`, ['jq', '-n', '1+1'])).stdout).toBe('2');
  }
});

test.each([22, 24])('the main job runs on Node %i, and gives the same image', async (major) => {
  const at = scratch();
  const args = (name) => [CLI, 'jq', `${at}/${name}`, '--to', `oci-archive:${at}/${name}.tar`, '--compression=none'];
  const node = `${PROJECT}/.cache/node-${major}/bin/node`;
  const { stdout, stderr } = await execa(node, [...args('other'), '--test-command', 'jq -n 1']);
  expect((await execa(node, ['--version'])).stdout).toMatch(`v${major}.`);
  expect([stdout, stderr]).toEqual([
    (await execa(process.execPath, args('own'))).stdout,
    expect.not.stringMatching(/warning/i),
  ]);
  expect((await runIn(`${at}/other`, ['jq', '-n', '1+1'])).stdout).toBe('2');
});
