import { execa } from 'execa';
import { expect, test } from 'vitest';
import { bundle } from '../support/cli.js';
import { LOCKED_DOWN, useEngine } from '../support/engine.js';
import { scratch, writeTree } from '../support/scratch.js';

const engine = useEngine({ debian: false });
const ODD = 'a "b" $c [d]*\\e';

/** Makes `TAG:direct` in the engine, and `TAG:built` of the Dockerfile, by the command that was printed for it. */
async function makeBoth(tag, args, cwd = scratch()) {
  const options = { cwd, env: engine.env };
  await bundle([...args, `docker-daemon:${tag}:direct`], options);
  const { stderr } = await bundle([...args, 'the out', '--dockerfile', 'Dockerfile', '--tag', `${tag}:built`], options);
  await execa('sh', ['-c', /build it with: (.*)/.exec(stderr)[1]], options);
  return [`${tag}:direct`, `${tag}:built`];
}

test('a user who is not root can write to its volume, home and working folder', async () => {
  const images = await makeBoth('touch', ['touch', '--user', 'nonroot', '--volume', '/var/data', '--workdir', '/work']);
  for (const image of images) {
    await engine.run([...LOCKED_DOWN, image, '/var/data/file']);
    await engine.run(['--cap-drop=ALL', image, '/home/nonroot/file', 'file']);
    await expect(engine.run(['--cap-drop=ALL', image, '/var/file'])).rejects.toThrow('Permission denied');
  }
});

test('the Dockerfile gives every file the owner and mode that it has in our own image, and stores it once', async () => {
  const files = { 'app/big': 'x'.repeat(5e6), 'app/root/mine/a': '', 'app/root/b': '', [`app/${ODD}/${ODD}`]: '' };
  const owners = [
    ['5:6', '/app'],
    ['0:0', '/app/root'],
    ['7', '/app/root/mine'],
    ['8', `/app/${ODD}`],
    ['9', `/app/${ODD}/${ODD}`],
  ].flatMap((pair) => ['--chown', ...pair]);
  const modes = ['--chmod', '2770', '/app/root/mine', '--mkdir', '/tmp/own', '--chmod', '1777', '/tmp'];
  const args = ['find', '--add', 'app', '/app', ...owners, '--chown', '3', '/tmp/own', ...modes];
  const images = await makeBoth('find', args, writeTree(scratch(), files));
  const list = async (image) =>
    (await engine.run([image, '/app', '/tmp', '-printf', '%p %U:%G %m\\n'])).split('\n').sort();
  const [direct, built] = await Promise.all(images.map(list));
  expect(direct).toEqual(expect.arrayContaining(['/app/root/mine 7:7 2770', `/app/${ODD}/${ODD} 9:9 644`]));
  expect(built).toEqual(direct);
  const [ours, theirs] = await Promise.all(images.map(engine.inspect));
  expect(theirs.Size).toBeLessThan(ours.Size + 1e6);
});

test('the health check turns healthy at its own pace, and with --init docker stop needs no force', async () => {
  const check = ['--healthcheck', 'sleep 0', '--healthcheck-interval', '200ms', '--healthcheck-retries', '2'];
  for (const image of await makeBoth('sleep', ['sleep', '--cmd', '1000', '--user', '1000', '--init', ...check])) {
    const { id } = await engine.start([...LOCKED_DOWN, image]);
    const health = async () => (await engine.inspect(id)).State.Health.Status;
    await expect.poll(health, { timeout: 120_000, interval: 200 }).toBe('healthy');
    await engine.docker(['stop', '--time=60', id]);
    const { State, Config } = await engine.inspect(id);
    expect([State.ExitCode, Config.Healthcheck]).toMatchObject([143, { Interval: 2e8, Retries: 2 }]);
  }
});
