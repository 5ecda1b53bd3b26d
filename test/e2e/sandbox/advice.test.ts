// Real programs whose failure points at the wrong file, or that seem to work. Where a rule would prevent the failure, it
// is switched off or given nothing to go by.
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { build } from '../../bench/applications/builder.js';
import { judge, loadCases } from '../../bench/applications/judge.js';
import { rootNamed } from '../../bench/programs/roots.js';
import { advice, following } from '../../support/advice.js';
import { CLI } from '../../support/cli.js';
import { scratch, writeTree } from '../../support/scratch.js';

const CASES = await loadCases();
const caseNamed = (name) => CASES.find((each) => each.name === name);

/** Returns the advice for an application, once following it has given a bundle that does the real work. */
async function cureOf(name, changes, flags, test = true) {
  const application = await build({ ...caseNamed(name), ...changes });
  const { faults, said } = await judge(application, scratch(), { test, flags });
  expect([faults.length > 0, advice(said)], said).toEqual([true, expect.any(String)]);
  const followed = await judge(application, scratch(), { test, flags: following(flags, said) });
  expect(followed.faults, followed.said).toEqual([]);
  return { cure: advice(said), said };
}

/** The same for one of Debian's servers, which gets a network of its own. */
async function cureOfServer(args) {
  const offline = ['--net', 'sh', '-c', 'ip link set lo up && exec "$@"', 'sh', process.execPath, CLI];
  const run = (words) =>
    execa('unshare', [...offline, '--root', rootNamed('programs-quick').folder, ...words, `${scratch()}/out`], {
      reject: false,
    });
  const { exitCode, stderr } = await run(args);
  expect([exitCode, advice(stderr)], stderr).toEqual([3, expect.any(String)]);
  const followed = await run(following(args, stderr));
  expect(followed.exitCode, followed.stderr).toBe(0);
  return advice(stderr);
}

test('sshd lacks an account, and not the OpenSSL settings that it also looked for', async () => {
  const job = scratch();
  await execa('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', `${job}/key`]);
  const key = ['--add', `${job}/key`, '/key', '--allow-sensitive-path', '/key'];
  const server = ['--cmd', '/usr/sbin/sshd -D -e -f /dev/null -h /key', '--expose', '22', '--test'];
  const cure = await cureOfServer([...server, ...key, '--without', 'data', '--include', '/usr/lib/openssh']);
  expect(cure).toMatch(/^add --add-user sshd:x:\S+ --mkdir \/run\/sshd$/);
});

test('rsyslogd lacks a folder for its pid file, and not the time zone', async () => {
  const job = writeTree(scratch(), { conf: 'module(load="imtcp")\ninput(type="imtcp" port="514")\n*.* /log\n' });
  const server = ['--cmd', '/usr/sbin/rsyslogd -n -i /run/rsyslogd.pid -f /conf', '--expose', '514', '--test'];
  const files = ['--add', `${job}/conf`, '/conf', '--include', '/usr/lib/*/rsyslog'];
  expect(await cureOfServer([...server, ...files, '--without', 'data'])).toBe('add --mkdir /run');
});

test('Python lacks a module, and not compiled files', async () => {
  const changes = { files: {}, args: ['python3'], cmd: `python3 -c 'import requests; print(requests.codes.ok)'` };
  const { cure } = await cureOf('python-included', changes, []);
  expect(cure).toMatch(/dist-packages\/(\S*[{,])?requests\b/);
  expect(cure).not.toMatch(/\.pyc|__pycache__/);
});

test("Go lacks the time zones, and not its toolchain's copy", async () => {
  expect((await cureOf('go-zones', {}, ['--without', 'all'])).cure).toBe('add --with tzdata');
});

test('a start script lacks the JVM that it runs, and no other', async () => {
  const { files, env, build: script } = caseNamed('java-start-script');
  const start = '/opt/invoice/bin/invoice';
  const hidden = files[start].replace('\n', '\nJAVA_HOME=$(echo /opt/java/open)jdk\n');
  const changes = {
    env: {},
    files: { ...files, [start]: hidden },
    build: `PATH=${env.JAVA_HOME}/bin:$PATH; ${script}`,
    absent: [],
  };
  const { cure } = await cureOf('java-start-script', changes, []);
  expect(cure).toContain('/opt/java/openjdk');
  expect(cure).not.toContain('/usr/lib/jvm');
});

test('Flask opens its port without its templates, and answers with an error', async () => {
  const flags = ['--without', 'app', '--expose', '8000', '--test'];
  const { cure, said } = await cureOf('flask', { get: ['/'] }, flags, false);
  expect(said).toContain('the test passed, but GET / got 500');
  expect(cure).toMatch(/^add --include \/app\/templates(\/index\.html)?$/);
});
