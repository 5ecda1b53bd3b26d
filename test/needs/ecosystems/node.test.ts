import { expect, test } from 'vitest';
import { filesIn, started } from '../../support/applications.js';
import { script } from '../../support/rules.js';

const json = JSON.stringify;
const packagesIn = ({ under }) => [...new Set(under('/app/node_modules').map((path) => path.replace(/\/.*/, '')))];
const INSTALLED = {
  '/app/package.json': json({
    dependencies: { web: '1' },
    devDependencies: { linter: '1' },
    scripts: { start: 'serve' },
  }),
  '/app/node_modules/web/package.json': json({
    dependencies: { both: '1' },
    optionalDependencies: { 'web-musl': '1', 'web-arm': '1' },
  }),
  '/app/node_modules/web/cli.js': script('', '/usr/bin/env node'),
  '/app/node_modules/web-musl/package.json': json({ libc: ['musl'] }),
  '/app/node_modules/web-arm/package.json': json({ cpu: 'arm64' }),
  '/app/node_modules/linter/package.json': json({ dependencies: { both: '1', colours: '1' } }),
  ...filesIn('/app/node_modules', 'both/index.js colours/index.js .prisma/client.js .cache/a linter/cli.js'),
  '/app/node_modules/.bin/serve': { link: '../web/cli.js' },
  '/app/node_modules/.bin/lint': { link: '../linter/cli.js' },
};

test.each([
  ['node main.js', '', []],
  ['node main', 'require("./lib")', ['colours']],
  ['node main.js', 'log({ transport: "colours" })', ['colours']],
  ['node --import linter/register main.js', '', ['colours', 'linter']],
])('%s with %j gets all but the development tools, and %j', async (command, text, further) => {
  const result = await started(command, {
    ...INSTALLED,
    '/app/main.js': text,
    '/app/lib/index.js': 'import "colours"',
  });
  expect(packagesIn(result)).toEqual(['.bin', '.prisma', 'both', ...further, 'web']);
  expect(result.has('/app/node_modules/.bin/lint')).toBe(further.includes('linter'));
});

test('add-ons for other systems stay out', async () => {
  const prebuilds = '/app/node_modules/web/prebuilds';
  const files = {
    ...INSTALLED,
    '/app/main.js': '',
    ...filesIn(prebuilds, 'linux-x64/a.node linux-arm64/a.node win32-x64/a.node'),
  };
  expect((await started('node main.js', files)).under(prebuilds)).toEqual(['linux-x64/a.node']);
});

test("npm start runs the manifest's script through a shell", async () => {
  const npm = {
    '/usr/local/bin/npm': { link: '../lib/node_modules/npm/cli.js' },
    '/usr/local/lib/node_modules/npm/cli.js': script('', '/usr/bin/env node'),
  };
  const { has } = await started('npm start', { ...INSTALLED, ...npm, '/app/views/a.ejs': '' });
  expect(['/usr/bin/sh', '/app/node_modules/.bin/serve', '/app/views/a.ejs'].filter((path) => !has(path))).toEqual([]);
});

test("a workspace's member comes with the members and the linked packages that it depends on", async () => {
  const { under } = await started('node api/main.js', {
    '/app/package.json': json({ name: 'all' }),
    '/app/api/package.json': json({ dependencies: { money: '*' } }),
    '/app/api/node_modules/money': { link: '../../money' },
    '/app/money/package.json': json({ dependencies: { big: '1' }, devDependencies: { linter: '1' } }),
    '/app/money/node_modules/big': { link: '../../node_modules/.pnpm/big@1/node_modules/big' },
    '/app/money/node_modules/linter': { link: '../../node_modules/.pnpm/linter@1/node_modules/linter' },
    ...filesIn('/app/node_modules/.pnpm', 'big@1/node_modules/big/a.js linter@1/node_modules/linter/a.js'),
    ...filesIn('/app', 'api/main.js shop-front/a.js'),
  });
  expect(under('/app')).toEqual([
    ...['api/main.js', 'api/node_modules/money', 'api/package.json', 'money/node_modules/big', 'money/package.json'],
    'node_modules/.pnpm/big@1/node_modules/big/a.js',
    'package.json',
  ]);
});

test("pnpm's hoisted links come from above a workspace's package", async () => {
  const { has } = await started(
    'node /app/api/main.js',
    {
      '/app/api/package.json': json({ dependencies: { ejs: '1' } }),
      '/app/api/node_modules/ejs': { link: '../../node_modules/.pnpm/ejs@1/node_modules/ejs' },
      '/app/node_modules/.pnpm/node_modules/ejs': { link: '../ejs@1/node_modules/ejs' },
      ...filesIn('/app', 'api/main.js node_modules/.pnpm/ejs@1/node_modules/ejs/index.js'),
    },
    { workdir: '/app/api' },
  );
  expect(has('/app/node_modules/.pnpm/node_modules/ejs')).toBe(true);
});

test('a package.json that only gives the kind of module does not end the search for the project', async () => {
  const files = {
    '/app/package.json': '{}',
    '/app/dist/package.json': json({ type: 'module' }),
    ...filesIn('/app', 'dist/main.js views/a.ejs'),
  };
  expect((await started('node /app/dist/main.js', files, { workdir: '/' })).has('/app/views/a.ejs')).toBe(true);
});

test.each([
  ['stays behind', 'kit lint', '', false],
  ['comes if the build has removed another', 'kit', '', true],
  ['comes if a file that is loaded by a worked-out name imports it', 'kit lint', 'require(route)', true],
])('a development dependency %s', async (_, installed, main, expected) => {
  const { has } = await started('node main.js', {
    '/app/package.json': json({ devDependencies: { kit: '1', lint: '1' } }),
    '/app/main.js': main,
    '/app/routes/a.js': "require('kit')",
    ...filesIn('/app/node_modules', installed.replace(/\w+/g, '$&/index.js')),
  });
  expect(has('/app/node_modules/kit/index.js')).toBe(expected);
});

test.each([
  ['puppeteer', '/root/.cache/puppeteer/chrome'],
  ['playwright-core', '/root/.cache/ms-playwright/chrome'],
])('%s comes with the browser that it has fetched', async (name, path) => {
  const files = { '/app/main.js': `require('${name}')`, [`/app/node_modules/${name}/index.js`]: '', [path]: '' };
  expect((await started('node main.js', files)).has(path)).toBe(true);
});
