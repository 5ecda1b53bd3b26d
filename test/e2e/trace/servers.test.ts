import { existsSync } from 'node:fs';
import { execa } from 'execa';
import { describe, expect, test } from 'vitest';
import { PROJECT, planOf, tryBundle } from '../../support/cli.js';
import { freePort } from '../../support/ports.js';
import { serve } from '../../support/registry.js';
import { PLAIN, processesWith, tracedWith, uniqueSeconds } from '../../support/runs.js';
import { scratch, writeTree } from '../../support/scratch.js';

const PAGES = ['index.html', 'a', 'b', 'c', 'd'];

/** The arguments that trace the Python server in a folder of pages, and a way to ask which pages were kept. */
async function site(...serverArgs) {
  const [cwd, port] = [writeTree(scratch(), Object.fromEntries(PAGES.map((page) => [page, page]))), await freePort()];
  const server = ['-B', `${PROJECT}/test/fixtures/server.py`, port, ...serverArgs];
  const args = ['/usr/bin/python3', '--without', 'all', '--expose', port, ...tracedWith(...server)];
  const kept = async (...probes) => {
    const { files } = await planOf([...args, ...probes], { ...PLAIN, cwd });
    return PAGES.filter((page) => files.has(`${cwd}/${page}`));
  };
  return { cwd, port, args, kept };
}

describe('probes', () => {
  test('of each kind reach the server, and the same go to the bundled one', async () => {
    const { cwd, port, kept } = await site();
    const commands = [{ method: 'POST', resource: '/', headers: ['X-File: b'], body: 'c' }];
    writeTree(cwd, { 'probes.json': JSON.stringify({ commands }) });
    const http = ['--http-probe', '--http-probe-cmd', 'http:GET:/a', '--http-probe-cmd-file', 'probes.json'];
    const exec = ['--exec-probe', `cat d && curl -fs --noproxy '*' 127.0.0.1:${port}/a`];
    expect(await kept(...http, ...exec, '--test')).toEqual(['index.html', 'a', 'b', 'c']);
  });

  test('follow a redirect to the server itself, and to no other', async () => {
    const reached = [];
    const other = await serve((request, response) => response.end(`${reached.push(request.url)}`));
    const { kept } = await site();
    expect(await kept('--http-probe-cmd', '/to//a', '--http-probe-cmd', `/to/http://${other}/b`)).toEqual(['a']);
    expect(reached).toEqual([]);
  });

  test("follow the links and assets of a page, on the server's own ports alone", async () => {
    const reached = [];
    const other = await serve((request, response) => response.end(`${reached.push(request.url)}`));
    const { cwd, kept } = await site();
    writeTree(cwd, {
      'index.html': `<a href=next.html></a><img src="http://${other}/"><a rel=nofollow href=c></a><form action=d>`,
      'next.html': '<link rel=stylesheet href=/look.css><img src=a>',
      'look.css': 'p { background: url(b) }',
    });
    expect([await kept('--http-probe', '--test'), reached]).toEqual([['index.html', 'a', 'b'], []]);
    expect(await kept('--http-probe', '--no-crawl')).toEqual(['index.html']);
  });

  test('wait for a server that answers 503 at first', async () => {
    const { kept } = await site();
    expect(await kept('--http-probe-cmd', '/slow/a')).toEqual(['a']);
  });

  test('go on to HTTPS, and the key stays out', async () => {
    const { cwd, args } = await site('cert.pem', 'key.pem');
    const kind = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-subj', '/CN=test'];
    await execa('openssl', ['req', '-x509', ...kind, '-keyout', 'key.pem', '-out', 'cert.pem'], { cwd });
    const { files } = await planOf([...args, '--http-probe'], { ...PLAIN, cwd });
    expect(['index.html', 'cert.pem', 'key.pem'].map((name) => files.has(`${cwd}/${name}`))).toEqual([
      true,
      true,
      false,
    ]);
  });

  test('fail the test if the bundled server answers otherwise', async () => {
    const { cwd, port, args } = await site();
    const probes = ['--http-probe-cmd', '/a', '--exclude', `${cwd}/a`, '--test'];
    const { exitCode, stderr } = await tryBundle([...args, ...probes, 'out'], { ...PLAIN, cwd });
    expect([exitCode, existsSync(`${cwd}/out`)]).toEqual([3, false]);
    expect(stderr).toContain(`GET /a: expected 200 on port ${port}, got 404 on port ${port}`);
    expect(stderr).toContain(`${cwd}/a (drop its --exclude)`);
  });

  test('are not sent to a server that had the port before', async () => {
    const reached = [];
    const [, port] = (await serve((request) => reached.push(request.url))).split(':');
    const { exitCode, stderr } = await tryBundle(['/bin/true', `${scratch()}/out`, '--expose', port, '--http-probe']);
    expect([exitCode, stderr, reached]).toEqual([1, expect.stringContaining('already in use'), []]);
  });

  test('that are commands wait for a server that has no port', async () => {
    const cwd = writeTree(scratch(), { late: '' });
    const server = ['--dynamic-command', 'sleep 0.5; cat late; echo >ready; sleep 600'];
    const { files } = await planOf(['/bin/true', ...server, '--exec-probe', 'test -e ready'], { ...PLAIN, cwd });
    expect(files.has(`${cwd}/late`)).toBe(true);
  });
});

describe('a server that goes wrong', () => {
  test.each([
    ['never opens its port', 'echo starting; sleep SECONDS', ['--timeout', '1'], /did not open port \d+.*starting/s],
    ['dies at once', 'echo bad config >&2; exit 3', [], /status 3.*bad config/s],
    ['ends without serving', 'echo usage', [], /ended before it could be probed.*usage/s],
  ])('and %s is an error that shows its output', async (_, line, more, message) => {
    const seconds = uniqueSeconds();
    const args = ['--dynamic-command', line.replace('SECONDS', seconds), '--expose', await freePort(), '--http-probe'];
    const { exitCode, stderr } = await tryBundle(['/bin/true', `${scratch()}/out`, ...args, ...more]);
    expect([exitCode, stderr, processesWith(seconds)]).toEqual([1, expect.stringMatching(message), []]);
  });

  test('and fails a probe is an error that shows the probe', async () => {
    const { cwd, args } = await site();
    const { exitCode, stderr } = await tryBundle([...args, '--exec-probe', 'echo refused; exit 7', 'out'], {
      ...PLAIN,
      cwd,
    });
    expect([exitCode, stderr]).toEqual([1, expect.stringMatching(/got status 7.*probe +refused/s)]);
  });

  test.each([[['--http-probe']], [['--continue-after', 'later']], [['--expose', '1', '--http-probe-cmd', 'health']]])(
    '%j is a wrong call',
    async (args) => expect((await tryBundle(['/bin/true', `${scratch()}/out`, ...args])).exitCode).toBe(2),
  );
});

describe('stopping', () => {
  /** A server that reads a file as it shuts down, and has a child that ignores the request to. */
  function stubborn(signal = 'TERM') {
    const [cwd, seconds] = [writeTree(scratch(), { farewell: '\n' }), uniqueSeconds()];
    const line = `trap 'read x <farewell; exit' ${signal}; echo >ready; while :; do sleep ${seconds} & wait; done`;
    return { cwd, seconds, args: ['/bin/true', 'out', '--dynamic-command', line, '--exec-probe', 'test -e ready'] };
  }

  test.each([
    ['a number of seconds', ['--continue-after', '0.2']],
    ['timeout', ['--continue-after', 'timeout', '--timeout', '2']],
    ['probe', ['--continue-after', 'probe']],
    ['enter', ['--continue-after', 'enter'], (running) => running.stdin.write('\n')],
    ['signal', ['--continue-after', 'signal'], (running) => running.kill('SIGUSR1')],
  ])('after %s is gentle', async (_, mode, release) => {
    const { cwd, seconds, args } = stubborn();
    const running = tryBundle([...args, ...mode], { ...PLAIN, cwd });
    running.stderr.on('data', (text) => text.includes('use the program now') && release(running));
    expect((await running).exitCode).toBe(0);
    expect([existsSync(`${cwd}/out${cwd}/farewell`), processesWith(seconds)]).toEqual([true, []]);
  });

  test("uses the image's stop signal, and force for what ignores that", async () => {
    const { cwd, seconds, args } = stubborn('QUIT');
    expect((await tryBundle([...args, '--stop-signal', 'SIGQUIT'], { ...PLAIN, cwd })).exitCode).toBe(0);
    expect([existsSync(`${cwd}/out${cwd}/farewell`), processesWith(seconds)]).toEqual([true, []]);
  });
});
