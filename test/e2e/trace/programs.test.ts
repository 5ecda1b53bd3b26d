import { execa } from 'execa';
import { expect, test } from 'vitest';
import { bundle } from '../../support/cli.js';
import { runIn } from '../../support/container.js';
import { freePort } from '../../support/ports.js';
import { PLAIN, tracedWith } from '../../support/runs.js';
import { scratch } from '../../support/scratch.js';
import { askServerIn } from '../../support/servers.js';
import { SCRIPTS, servers } from '../../support/workloads.js';

test.each(Object.entries(SCRIPTS))('a traced bundle of %s does its work', async (_, [program, ...args]) => {
  const [cwd, out] = [scratch(), `${scratch()}/out`];
  await bundle([program, out, ...tracedWith(...args)], { ...PLAIN, cwd });
  const here = await execa(program, args, PLAIN);
  expect(await runIn(out, [program, ...args])).toMatchObject({ stdout: here.stdout, stderr: '' });
});

test.each(['nginx', 'redis', 'node'])('a traced bundle of %s serves', async (name) => {
  const [cwd, out, port] = [scratch(), `${scratch()}/out`, await freePort()];
  const { command, ask, answer } = servers(cwd, port)[name];
  const probe = name === 'redis' ? ['--exec-probe', ask] : ['--http-probe'];
  // nginx is traced and tested as the daemon that it is by default.
  await bundle([command[0], out, ...tracedWith(...command.slice(1)), '--expose', port, ...probe, '--test'], {
    ...PLAIN,
    cwd,
  });

  const inForeground = [...command, ...(name === 'nginx' ? ['-g', 'daemon off;'] : [])];
  expect((await askServerIn(out, inForeground, {}, () => execa(ask, { shell: true }))).stdout).toBe(answer);
});
