import { expect, test } from 'vitest';
import { filesIn, started } from '../../support/applications.js';
import { elf } from '../../support/rules.js';

const HOME = '/usr/share/dotnet';
const [BASE, WEB] = ['Microsoft.NETCore.App', 'Microsoft.AspNetCore.App'];
const library = (soname) => ({ [`/usr/lib/${soname}`]: elf({ soname }) });
const INSTALLED = {
  '/usr/bin/dotnet': { link: `${HOME}/dotnet` },
  [`${HOME}/dotnet`]: elf(),
  ...filesIn(HOME, 'sdk/9.0.100/a.dll host/fxr/8.0.2/a host/fxr/10.0.0/a'),
  ...filesIn(`${HOME}/shared`, `${BASE}/8.0.2/a.dll ${BASE}/8.0.11/a.dll ${BASE}/10.0.0/a.dll ${WEB}/8.0.11/a.dll`),
  ...library('libssl.so.3'),
  ...library('libicuuc.so.76'),
  '/app/App': elf({ strings: ['libhostfxr.so', HOME] }),
  '/app/App.dll': '',
};
const settings = (runtimeOptions) => ({ '/app/App.runtimeconfig.json': JSON.stringify({ runtimeOptions }) });

test.each([
  ['dotnet App.dll', { framework: { name: BASE, version: '8.0.0' } }, ['dotnet', `shared/${BASE}/8.0.11/a.dll`]],
  ['./App', { framework: { name: BASE, version: '9.0.0' } }, [`shared/${BASE}/10.0.0/a.dll`]],
  [
    './App',
    { framework: { name: WEB, version: '8.0.0' } },
    [`shared/${WEB}/8.0.11/a.dll`, `shared/${BASE}/8.0.11/a.dll`],
  ],
])('%s with %j gets those frameworks alone, and what they load', async (command, options, expected) => {
  const { under, has } = await started(command, { ...INSTALLED, ...settings(options) });
  expect(under(HOME)).toEqual([...expected, 'host/fxr/10.0.0/a'].sort());
  expect([has('/usr/lib/libssl.so.3'), has('/usr/lib/libicuuc.so.76')]).toEqual([true, true]);
});

test('a self-contained application takes nothing of the installation, and an invariant one no ICU', async () => {
  const options = { configProperties: { 'System.Globalization.Invariant': true } };
  const { under, has } = await started('./App', { ...INSTALLED, ...settings(options), '/app/libcoreclr.so': elf() });
  expect([under(HOME), has('/app/libcoreclr.so'), has('/usr/lib/libicuuc.so.76')]).toEqual([[], true, false]);
});

test('a framework that is not installed draws a warning', async () => {
  const { warnings } = await started('dotnet App.dll', {
    ...INSTALLED,
    ...settings({ framework: { name: 'Other', version: '1.0.0' } }),
  });
  expect(warnings).toEqual([`${HOME} has no Other 1.0.0, which the application runs on`]);
});

test("an assembly's strings name files, programs and libraries", async () => {
  const strings = Buffer.from('\x01gzip\x01/etc/shop/a.txt\x01', 'utf16le').toString('latin1');
  const { has } = await started('dotnet App.dll', {
    ...INSTALLED,
    ...settings({}),
    ...library('libzbar.so.0'),
    '/app/App.dll': `\0System.Diagnostics.Process\0libzbar\0${strings}`,
    '/usr/bin/gzip': elf(),
    '/etc/shop/a.txt': '',
  });
  expect(['/usr/bin/gzip', '/etc/shop/a.txt', '/usr/lib/libzbar.so.0'].filter((path) => !has(path))).toEqual([]);
});

test('dotnet run draws a warning', async () => {
  expect((await started('dotnet run', INSTALLED)).warnings).toEqual([expect.stringContaining('needs the SDK')]);
});

test('settings may have comments and last commas, and draw a warning if they are no JSON', async () => {
  const run = (text) => started('dotnet App.dll', { ...INSTALLED, '/app/App.runtimeconfig.json': text });
  const lenient = await run(
    `\ufeff// why\n{"a": "//", "runtimeOptions": {"framework": {"name": "${WEB}"}, /* x */ },}`,
  );
  expect(lenient.has(`${HOME}/shared/${WEB}`)).toBe(true);
  expect((await run('{')).warnings).toEqual([expect.stringContaining('runtimeconfig.json is not JSON')]);
});

test('no hint is about what lies beside the runtime', async () => {
  const files = { ...INSTALLED, ...settings({}), [`${HOME}/templates/a.txt`]: '' };
  expect((await started(`${HOME}/dotnet App.dll`, files)).hints.join()).not.toContain('templates');
});
