const manifest = (fields) => JSON.stringify({ name: 'shop', version: '1.0.0', ...fields });

const EXPRESS_SITE = {
  'package.json': manifest({
    scripts: { start: 'node server.js' },
    dependencies: { ejs: '3.1.10', express: '4' },
    devDependencies: { typescript: '5' },
  }),
  'server.js': `const express = require('express');

express()
  .set('view engine', 'ejs')
  .use(express.static('public'))
  .get('/', (request, response) => response.render('index', { price: (1234.5).toLocaleString('de-DE') }))
  .listen(8000);
`,
  'views/index.ejs': '<p><%= price %></p>',
  'public/robots.txt': 'User-agent: *',
};
const EXPRESS_PAGES = ['/', '/robots.txt'];

export default [
  {
    name: 'express',
    files: EXPRESS_SITE,
    build: 'npm install',
    cmd: 'node server.js',
    get: EXPRESS_PAGES,
    absent: ['/app/node_modules/typescript', '/usr/local/lib/node_modules'],
  },
  {
    name: 'node-plain-file',
    files: EXPRESS_SITE,
    build: 'npm install --omit=dev',
    args: ['/app/server.js'],
    cmd: 'node /app/server.js',
    get: EXPRESS_PAGES,
  },
  { name: 'npm-start', files: EXPRESS_SITE, build: 'npm install --omit=dev', cmd: 'npm start', get: EXPRESS_PAGES },
  {
    name: 'node-addon',
    files: {
      'package.json': manifest({ dependencies: { bcrypt: '6', ejs: '3.1.10' } }),
      'hash.js': `#!/usr/bin/env node
console.log(require('bcrypt').hashSync('secret', '$2b$04$abcdefghijklmnopqrstuu'));
`,
    },
    build: 'npm install',
    args: ['node', '--include', '/app'],
    cmd: 'node /app/hash.js',
    quiet: true,
    absent: ['/usr/bin/bash'],
  },
  {
    name: 'node-sharp',
    files: {
      'package.json': manifest({ type: 'module', dependencies: { sharp: '0.34' } }),
      'src/resize.js': `import sharp from 'sharp';

const { info } = await sharp('assets/logo.svg').resize(8).png().toBuffer({ resolveWithObject: true });
console.log(info.format, info.width);
`,
      'assets/logo.svg': '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><circle r="4"/></svg>',
    },
    build: 'npm install',
    cmd: 'node src/resize.js',
    quiet: true,
  },
  {
    name: 'pnpm-workspace',
    workdir: '/repo',
    files: {
      'package.json': manifest({ private: true }),
      'pnpm-workspace.yaml': 'packages: [apps/*, packages/*]\n',
      'packages/money/package.json': manifest({ name: 'money' }),
      'packages/money/index.js': 'exports.total = (count) => count * 3;\n',
      'apps/api/package.json': manifest({ name: 'api', dependencies: { fastify: '5', money: 'workspace:*' } }),
      'apps/api/main.js': `const server = require('fastify')();

server.get('/', async () => ({ total: require('money').total(2) }));
server.listen({ port: 8000, host: '127.0.0.1' });
`,
    },
    build: 'pnpm install --offline --store-dir /var/cache/pnpm/store --cache-dir /var/cache/pnpm/cache',
    cmd: 'node apps/api/main.js',
    get: ['/'],
  },
  {
    name: 'typescript-dist',
    env: { NODE_ENV: 'production' },
    files: {
      'package.json': manifest({ dependencies: { dotenv: '16' }, devDependencies: { typescript: '5' } }),
      '.dockerignore': 'node_modules\ndist\n',
      'src/main.ts': `declare const require: any, process: any;
console.log(process.env.NODE_ENV, require('./tax').rate, require('fs').readdirSync('migrations'));
`,
      'src/tax.ts': 'export const rate: number = 0.2;\n',
      'migrations/001.sql': 'create table orders (id int);',
    },
    build: 'npm install --include=dev && npx tsc --noCheck --outDir dist src/*.ts',
    cmd: 'node --enable-source-maps -r dotenv/config dist/main',
  },
  {
    name: 'node-dev-loader',
    files: {
      'package.json': manifest({ type: 'module', devDependencies: { tsx: '4' } }),
      'main.ts': 'enum Size { Small, Large }\nconsole.log(Size[1]);\n',
    },
    build: 'npm install',
    cmd: 'node --import tsx main.ts',
  },
  {
    name: 'node-extra-certs',
    env: { NODE_EXTRA_CA_CERTS: '/etc/company/root.pem' },
    files: { 'check.js': `#!/usr/bin/env node\nconsole.log(require('tls').getCACertificates('extra').length);\n` },
    build: `mkdir /etc/company
      openssl req -x509 -newkey ed25519 -nodes -subj /CN=company -keyout /dev/null -out /etc/company/root.pem`,
    args: ['/app/check.js'],
    cmd: '/app/check.js',
  },
  {
    name: 'node-child-process',
    files: {
      'index.mjs': `import { execFileSync, execSync } from 'node:child_process';

console.log(execFileSync('jq', ['-n', '1 + 1']).toString(), execSync('echo abc | sha1sum').toString());
`,
    },
    entrypoint: 'tini --',
    cmd: 'node index.mjs',
  },
  {
    name: 'bun',
    files: {
      'package.json': manifest({ dependencies: { ejs: '3.1.10' } }),
      'index.ts': `import ejs from 'ejs';

const page: string = await Bun.file('page.ejs').text();
Bun.serve({ port: 8000, fetch: () => new Response(ejs.render(page, { count: 2 })) });
`,
      'page.ejs': '<%= count %> orders',
    },
    build: 'npm install',
    cmd: 'bun run index.ts',
    get: ['/'],
  },
  { name: 'yarn-start', files: EXPRESS_SITE, build: 'npm install --omit=dev', cmd: 'yarn start', get: EXPRESS_PAGES },
  {
    name: 'npm-workspace-script',
    files: {
      'package.json': manifest({ private: true, workspaces: ['apps/*', 'packages/*'] }),
      'packages/money/package.json': manifest({ name: '@shop/money', dependencies: { ejs: '3.1.10' } }),
      'packages/money/index.js': `exports.show = (count) => require('ejs').render('<%= count * 3 %>', { count });\n`,
      'apps/api/package.json': manifest({
        name: '@shop/api',
        scripts: { start: 'NODE_ENV=production node src/main.js' },
        dependencies: { '@shop/money': '1' },
      }),
      'apps/api/src/main.js': `const rates = require('path').join(__dirname, '..', '..', '..', 'rates', 'eur.txt');
console.log(require('@shop/money').show(require('fs').readFileSync(rates)));
`,
      'apps/web/package.json': manifest({ name: '@shop/web' }),
      'rates/eur.txt': '2',
    },
    build: 'npm install',
    cmd: 'npm run --silent start --workspace @shop/api',
  },
  {
    name: 'node-standalone-output',
    files: {
      'package.json': manifest({ devDependencies: { ejs: '3.1.10', typescript: '5' } }),
      '.dockerignore': '.next\nnode_modules\n',
      '.next/standalone/server.js': `process.chdir(__dirname);
for (const page of require('./.next/pages.json')) require(require('path').resolve('.next', page));
`,
      '.next/standalone/.next/pages.json': '["server/index.js"]',
      '.next/standalone/.next/server/index.js': `console.log(require('ejs').render('<%= 6 * 7 %>'));\n`,
    },
    build: `npm install && cp package.json .next/standalone && mkdir .next/standalone/node_modules
      mv node_modules/ejs .next/standalone/node_modules`,
    cmd: 'node .next/standalone/server.js',
    absent: ['/app/node_modules/typescript'],
  },
  {
    name: 'deno-task',
    files: {
      'deno.json': JSON.stringify({ tasks: { start: 'deno run --allow-read src/main.ts' } }),
      'src/main.ts': `import { total } from './money.ts';\nconsole.log(total(await Deno.readTextFile('count.txt')));\n`,
      'src/money.ts': 'export const total = (count: string) => Number(count) * 3;\n',
      'count.txt': '2',
    },
    cmd: 'deno task start',
  },
];
