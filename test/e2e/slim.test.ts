import { chmodSync, existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { execa } from 'execa';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { program } from '../../native-fixtures/build.js';
import { bundle, tryBundle } from '../support/cli.js';
import { runIn } from '../support/container.js';
import { debianImages, PORTS } from '../support/debian-images.js';
import { configOf, unpack } from '../support/images.js';
import { freePort } from '../support/ports.js';
import { bundleAsUser } from '../support/privileges.js';
import { crossRoot } from '../support/roots.js';
import { bundleWithout } from '../support/runs.js';
import { scratch, sharedScratch, writeTree } from '../support/scratch.js';
import { askServerIn, fetchText } from '../support/servers.js';

/** Slims an image, and has umoci unpack the result. `serve` starts it as its config says. */
async function slimmed(image, args = [], run = bundle) {
  const at = scratch();
  chmodSync(at, 0o777);
  const output = `oci:${at}/small:v`;
  const { stdout, stderr } = await run(['slim', image, output, '--json', ...args], { reject: true });
  const [result, root, { config }] = [JSON.parse(stdout), await unpack(output), await configOf(output)];
  expect(config).toEqual((await configOf(image)).config);
  const env = Object.fromEntries((config.Env ?? []).map((each) => each.split(/=(.*)/s)));
  const command = [...(config.Entrypoint ?? []), ...(config.Cmd ?? [])];
  const serve = (ask, options) => askServerIn(root, command, { env, cwd: config.WorkingDir, ...options }, ask);
  return { result, root, stderr, serve, command, ratio: result.sizeBefore / result.size };
}

const redisCli = async (...args) => (await execa('redis-cli', ['-p', `${PORTS.redis}`, ...args])).stdout;

describe('Debian images', () => {
  const shared = sharedScratch();
  let images;
  beforeAll(async () => {
    images = await debianImages(shared.path);
  });
  afterAll(shared.remove);

  test('nginx shrinks at least 15 times with no options, and serves', async () => {
    const { ratio, serve, root, stderr } = await slimmed(images.nginx);
    expect(ratio).toBeGreaterThanOrEqual(15);
    expect(existsSync(`${root}/run/nginx.pid`)).toBe(false);
    expect(await serve(() => fetchText(PORTS.nginx), { bwrap: ['--cap-add', 'ALL'], stdout: 'ignore' })).toBe(
      'hello\n',
    );
    expect(stderr).toMatch(
      /the same on 1 request; nothing else.*MB before, .* MB after.*largest things removed:\n +\d+ MB {2}\//s,
    );
    expect(readFileSync(`${root}/var/lib/dpkg/status.d/nginx`, 'utf8')).toContain('Package: nginx\n');
    expect(readFileSync(`${root}/etc/passwd`, 'utf8')).toContain('www-data:');
  });

  test.each([
    ['root', bundle],
    ['an ordinary user', bundleAsUser],
  ])('as %s: a Python server with a script for an entrypoint shrinks at least 10 times', async (_, run) => {
    const { ratio, serve, root } = await slimmed(images.python, ['--http-probe-cmd', '/'], run);
    expect(ratio).toBeGreaterThanOrEqual(10);
    expect(await serve(() => fetchText(PORTS.python), { uid: 1000, gid: 1000 })).toBe('{"hello": "world"}');
    expect([statSync(`${root}/app/server.py`).uid, existsSync(`${root}/app/deleted`)]).toEqual([1000, false]);
  });

  test('redis, which speaks no HTTP, shrinks at least 10 times with no options', async () => {
    const { ratio, serve } = await slimmed(images.redis);
    expect(ratio).toBeGreaterThanOrEqual(10);
    expect([await serve(() => redisCli('set', 'a', '1')), await redisCli('save')]).toEqual(['OK', 'OK']);
  });

  test('two saved traces merge into one image that runs both programs', async () => {
    const at = scratch();
    const profile = (name, ...args) =>
      bundle(['slim', images.redis, `${at}/never`, '--dry-run', '--save-trace', `${at}/${name}`, ...args]);
    await profile('server', '--exec-probe', `redis-cli -p ${PORTS.redis} ping`, '--seccomp', `${at}/seccomp`);
    await profile('client', '--cmd', 'redis-cli --version');
    expect(readdirSync(at)).toEqual(['client', 'seccomp', 'server']);

    const { serve, root } = await slimmed(images.redis, ['--trace', `${at}/server`, '--trace', `${at}/client`]);
    expect((await serve(() => runIn(root, ['redis-cli', '-p', `${PORTS.redis}`, 'ping']))).stdout).toBe('PONG');
  });

  test('--static keeps a working Python server without running it', async () => {
    const { ratio, serve } = await slimmed(images.python, ['--static']);
    expect(ratio).toBeGreaterThan(2);
    expect(await serve(() => fetchText(PORTS.python))).toBe('{"hello": "world"}');
  });

  test('a result that answers differently is not written', async () => {
    const at = scratch();
    const { exitCode, stderr } = await tryBundle(['slim', images.nginx, `${at}/out`, '--exclude', '*/index.html']);
    expect([exitCode, readdirSync(at)]).toEqual([3, []]);
    expect(stderr).toMatch(/expected 200.*got 403.*index.html/s);
  });
});

/** A small image with busybox and the given files. */
async function busyboxImage(files, ...args) {
  const at = writeTree(scratch(), {
    files: null,
    ...Object.fromEntries(Object.entries(files).map(([name, value]) => [`files/${name}`, value])),
  });
  await bundle(['--add', `${at}/files`, '/', '--with', 'shell', '--allow-sensitive', ...args, `oci:${at}/image:v`]);
  return `oci:${at}/image:v`;
}

test('options shape the run and not the result, and our environment stays ours', async () => {
  const image = await busyboxImage(
    { 'data/a': 'a', 'data/b': 'b', 'data/c': 'c', 'data/d': 'd' },
    '--cmd',
    'cat /data/a',
  );
  const mounted = writeTree(scratch(), { name: 'b' });
  const line = 'cat /data/$(cat /mnt/name) /data/$OTHER; echo "[$OURS]"';
  const args = [
    '--entrypoint',
    'sh -c',
    '--cmd',
    JSON.stringify([line]),
    '--env',
    'OTHER=c',
    '--mount',
    `${mounted}:/mnt:ro`,
  ];
  const run = (all, options) => bundle(all, { ...options, env: { OURS: 'secret' } });
  const { root, stderr } = await slimmed(image, [...args, '--show-clogs'], run);
  expect([readdirSync(`${root}/data`), existsSync(`${root}/mnt/name`)]).toEqual([['a', 'b', 'c'], false]);
  expect(stderr).toContain('bc[]');
});

test('files come as they were before the run, a secret that was used stays with a warning, and so does a kept path', async () => {
  const files = { 'etc/state': 'before', 'root/.netrc': 'used', 'root/.pgpass': 'unused', 'opt/kept/file': '' };
  const image = await busyboxImage(
    files,
    '--cmd',
    "sh -c 'cd /root; cat .netrc; echo after >>/etc/state; touch /etc/new'",
  );
  const { root, stderr } = await slimmed(image, ['--include-path', '/opt/kept']);
  expect([readFileSync(`${root}/etc/state`, 'utf8'), existsSync(`${root}/etc/new`)]).toEqual(['before', false]);
  expect([readdirSync(`${root}/root`), readdirSync(`${root}/opt/kept`)]).toEqual([['.netrc'], ['file']]);
  expect(stderr).toContain('warning: kept /root/.netrc');
});

test.each([
  ['starts itself again', 'test $(id -u) != 0 || exec /usr/bin/setpriv --reuid 1000 "$0"; cat /data'],
  ['refuses root', `exec /usr/bin/setpriv --reuid 1000 sh -c 'test $(id -u) != 0 && cat /data'`],
])('an ordinary user slims an image whose entrypoint changes user and %s', async (_, line) => {
  const files = { start: { text: `#!/bin/sh\n${line}\n`, mode: 0o755 }, data: 'used' };
  const image = await busyboxImage(files, '/usr/bin/setpriv', '--entrypoint', '/start');
  await execa('chmod', ['-R', 'a+rX', image.replace(/^oci:|\/image:v$/g, '')]);
  const { root } = await slimmed(image, [], bundleAsUser);
  expect((await runIn(root, ['/bin/cat', '/data'])).stdout).toBe('used');
  expect(existsSync(`${root}/usr/bin/setpriv`)).toBe(true);
});

test.each([[['sh', '-e', '/srv/a/plain.sh']], [['/bin/sh', '-o', 'errexit', '-c', 'cd /srv/a && ./run']]])(
  '--static follows %j, and keeps what the variables name',
  async (command) => {
    const line = 'jq -n --slurpfile a /srv/a/beside --slurpfile b "$SETTINGS" \'$a[0] + $b[0]\'';
    const run = { text: `#!/bin/sh\n${line}`, mode: 0o755 };
    const files = { 'srv/a/plain.sh': line, 'srv/a/run': run, 'srv/a/beside': '1', 'opt/b': '2', 'opt/unused': '' };
    const image = await busyboxImage(files, 'jq', '--entrypoint', JSON.stringify(command), '--env', 'SETTINGS=/opt/b');
    const { root } = await slimmed(image, ['--static']);
    expect((await runIn(root, command, { env: { SETTINGS: '/opt/b' } })).stdout).toBe('3');
    expect(readdirSync(`${root}/opt`)).toEqual(['b']);
  },
);

test('files keep their times, unless SOURCE_DATE_EPOCH says otherwise', async () => {
  const image = `oci:${scratch()}/image:v`;
  const at = (seconds) => (args, options) => bundle(args, { ...options, env: { SOURCE_DATE_EPOCH: seconds } });
  await at('1000')(['/usr/bin/true', image]);
  const timeAfter = async (run) => statSync(`${(await slimmed(image, [], run)).root}/usr/bin/true`).mtimeMs / 1000;
  expect([await timeAfter(at(undefined)), await timeAfter(at('2000'))]).toEqual([1000, 2000]);
});

test.each([[['/start']], [['sh', '/start']]])(
  '%j keeps what a sourced file runs in a branch not taken',
  async (command) => {
    const start = { text: '#!/bin/sh\nname=more; . /$name.sh', mode: 0o755 };
    const files = { start, 'more.sh': '[ -z "$ASKED" ] || jq -n 1' };
    const { root } = await slimmed(await busyboxImage(files, 'jq', '--entrypoint', JSON.stringify(command)));
    expect((await runIn(root, command, { env: { ASKED: 'yes' } })).stdout).toBe('1');
  },
);

test('an entrypoint of one empty word is none, and /sys is there in both runs', async () => {
  const image = await busyboxImage({ sys: null }, '--entrypoint', '[""]', '--cmd', 'ls -d /sys');
  expect((await slimmed(image)).stderr).toContain('the same on exit status and output;');
});

test('a difference that comes from listing a folder is traced to that folder', async () => {
  const image = await busyboxImage({ 'srv/pages/one': '' }, '--cmd', "sh -c 'echo /srv/pages/*'");
  const { exitCode, stderr } = await tryBundle(['slim', image, `${scratch()}/out`]);
  expect([exitCode, stderr]).toEqual([3, expect.stringContaining('one in /srv/pages (--include /srv/pages)')]);
});

test("the health check's program stays, though the run never starts it", async () => {
  const image = await busyboxImage({}, 'jq', '--entrypoint', '/bin/true', '--healthcheck', 'jq -n 1');
  expect((await runIn((await slimmed(image)).root, ['jq', '-n', '1'])).stdout).toBe('1');
});

test('the commands of a health check script stay, though its shell ran for something else', async () => {
  const files = { health: { text: '#!/bin/sh\njq -n 1', mode: 0o755 } };
  const image = await busyboxImage(files, 'jq', '--entrypoint', 'sh -c :', '--healthcheck', '/health');
  expect((await runIn((await slimmed(image)).root, ['/health'])).stdout).toBe('1');
});

describe('the health check', () => {
  const script = (text) => ({ text: `#!/bin/sh\n${text}\n`, mode: 0o755 });
  /** It passes only beside the running server, and reads a file that no analysis could name. */
  async function server(check = 'kill -0 $(cat /tmp/pid) && cat /opt/$(echo marker)') {
    const port = await freePort();
    const start = script(`echo $$ >/tmp/pid; exec httpd -f -p 127.0.0.1:${port} -h /www`);
    const files = { start, health: script(check), 'opt/marker': '', 'www/index.html': '' };
    const image = await busyboxImage(
      files,
      '--cmd',
      '/start',
      '--healthcheck',
      '/health',
      '--expose',
      port,
      '--with=tmp',
    );
    await execa('chmod', ['-R', 'a+rX', image.replace(/^oci:|\/image:v$/g, '')]);
    return image;
  }

  test.each([
    ['root', bundle],
    ['an ordinary user', bundleAsUser],
    ['root that may not mount', (args, options) => bundleWithout('unshare', args, options)],
  ])('runs beside the server, traced and compared, for %s', async (_, run) => {
    const { root, stderr } = await slimmed(await server(), [], run);
    expect(existsSync(`${root}/opt/marker`)).toBe(true);
    expect(stderr).toContain('the same on 1 request and the health check;');
  });

  test('that fails in the result alone stops it from being written', async () => {
    const args = ['slim', await server(), `${scratch()}/out`, '--exclude=/opt/marker', '--timeout=5'];
    const { exitCode, stderr } = await tryBundle(args);
    expect([exitCode, stderr]).toEqual([3, expect.stringMatching(/HEALTHCHECK: expected status 0.*\/opt\/marker/s)]);
  });

  test('that fails in the original is a warning, and is not called the same', async () => {
    const { stderr } = await slimmed(await server('absent'));
    expect(stderr).toMatch(/warning: the health check got status 127.*the same on 1 request;/s);
  });

  test('shows that a worker with no port is up', async () => {
    const image = await busyboxImage({}, '--cmd', 'sleep 600', '--healthcheck', 'pidof sleep');
    expect((await slimmed(image, ['--timeout=3'])).stderr).toContain('the same on staying up and the health check;');
  });
});

test.each([
  ['cat /proc/sys/kernel/random/uuid', false],
  ['echo /opt/*', true],
])('the page that %j makes is not called the same', async (line, isWarned) => {
  const [port, text] = [await freePort(), `#!/bin/sh\necho Content-Type: text/plain; echo; ${line}`];
  const files = { 'www/cgi-bin/x': { text, mode: 0o755 }, 'opt/a': '', 'opt/b': '' };
  const image = await busyboxImage(files, '--cmd', `httpd -f -p 127.0.0.1:${port} -h /www`, '--expose', port);
  const { stderr } = await slimmed(image, ['--http-probe-cmd=/cgi-bin/x', '--exclude=/opt/b']);
  expect([stderr.includes('1 request (1 by status alone)'), stderr.includes('another body')]).toEqual([true, isWarned]);
});

test.each([
  [
    [],
    ['app/other', 'www/unlinked'],
    /used of \/opt\/geo \(without other\); to keep more, add --include-path \/opt\/geo$/,
  ],
  [['--without=app'], [], /used of \/app \(without other\), \/opt\/geo .*, \/www \(without unlinked\)/],
])('with %j, %j stay unread, and one warning names what else is not whole', async (args, kept, warning) => {
  const port = await freePort();
  const start = { text: `#!/bin/sh\ncd /opt/ge?; cat read; exec httpd -f -p 127.0.0.1:${port} -h /ww?`, mode: 0o755 };
  const unread = ['app/other', 'opt/geo/other', 'www/unlinked'];
  const files = Object.fromEntries([...unread, 'opt/geo/read', 'www/index.html'].map((name) => [name, '']));
  const image = await busyboxImage({ ...files, 'app/start': start }, '--cmd=/app/start', `--expose=${port}`);
  const { root, result } = await slimmed(image, args);
  expect(unread.filter((name) => existsSync(`${root}/${name}`))).toEqual(kept);
  expect(result.warnings).toEqual([expect.stringMatching(warning)]);
});

test.each([[[]], [['--static']]])(
  "with %j, the entrypoint's hooks and its untaken branches still work",
  async (args) => {
    const script = (text) => ({ text: `#!/bin/sh\n${text}\n`, mode: 0o755 });
    const files = {
      start: script('[ -z "$ASKED" ] || for hook in /start.d/*; do "$hook"; done'),
      'start.d/1.sh': script('jq -n 1'),
    };
    const { root } = await slimmed(await busyboxImage(files, 'jq', '--entrypoint=/start'), args);
    expect((await runIn(root, ['/start'], { env: { ASKED: 'yes' } })).stdout).toBe('1');
  },
);

test('what a run reads from a folder that it has renamed stays under the old name', async () => {
  const image = await busyboxImage({ 'dist/page': 'kept' }, '--cmd', "sh -c 'mv /dis? /live && cat /live/page'");
  expect(readFileSync(`${(await slimmed(image)).root}/dist/page`, 'utf8')).toBe('kept');
});

test("the page has the image's name for a title", async () => {
  const [image, page] = [await busyboxImage({}, '--cmd', 'true'), `${scratch()}/page.html`];
  await slimmed(image, ['--html', page]);
  expect(readFileSync(page, 'utf8')).toContain(`"title":"${image}"`);
});

test('a probe accepts headers that end in bare line feeds', async () => {
  const [port, text] = [await freePort(), '#!/bin/sh\necho Content-Type: text/plain; echo; cat /data'];
  const files = { 'www/cgi-bin/x': { text, mode: 0o755 }, data: 'used' };
  const image = await busyboxImage(files, '--cmd', `httpd -f -p 127.0.0.1:${port} -h /www`, '--expose', port);
  const { root } = await slimmed(image, ['--http-probe-cmd', '/cgi-bin/x']);
  expect(existsSync(`${root}/data`)).toBe(true);
});

test('an image for another CPU is named as such, and --static serves it', async () => {
  const root = crossRoot('aarch64-linux-gnu');
  program(`${root}/app`, { compiler: 'aarch64-linux-gnu-gcc' });
  const image = `oci:${scratch()}/arm:v`;
  await bundle(['--root', root, '/app', '-i', '/lib', image]);
  const { exitCode, stderr } = await tryBundle(['slim', image, `${scratch()}/out`]);
  expect([exitCode, stderr]).toEqual([1, expect.stringMatching(/it is for linux\/arm64.*\nhint: --static/)]);

  const small = await slimmed(image, ['--static']);
  const bwrap = ['--ro-bind', '/usr/bin/qemu-aarch64-static', '/qemu'];
  expect((await runIn(small.root, ['/qemu', ...small.command], { bwrap })).stdout).toBe('app');
  expect(existsSync(`${small.root}/lib/libm.so.6`)).toBe(false);
});

test.each([
  ['no command', [], [], /there is no command to run/],
  ['no command', [], ['--static'], /it has no command/],
  ['an absent command', ['--cmd', '/absent'], [], /\/absent/],
  ['a command that dies at once', ['--cmd', "sh -c 'echo no config >&2; exit 7'"], [], /status 7.*no config.*--env/s],
  ['a worker that never ends', ['--cmd', 'sleep 99'], ['--timeout', '0.2'], /--continue-after/],
  ['options that contradict', [], ['--static', '--http-probe'], /--http-probe with --static/],
])('an image with %s is explained', async (_, config, args, message) => {
  const at = scratch();
  const { exitCode, stderr } = await tryBundle(['slim', await busyboxImage({}, ...config), `${at}/out`, ...args]);
  expect([exitCode > 0, stderr, readdirSync(at)]).toEqual([true, expect.stringMatching(message), []]);
});
