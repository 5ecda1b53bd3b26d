import { execa } from 'execa';
import { expect } from 'vitest';
import { bundle } from './cli.js';
import { runIn } from './container.js';
import { scratch } from './scratch.js';

/** Bundles the command's program, and checks that it prints in the result what it prints here. */
export async function expectSameInBundle(command, { args = [], env, input, cwd } = {}) {
  const out = `${scratch()}/out`;
  const { stderr } = await bundle([command[0], out, ...args], { env, cwd });
  const here = await execa(command[0], command.slice(1), { env, input, cwd });
  const there = await runIn(out, command, { input });
  expect(here.stdout).not.toBe('');
  expect(there.stdout).toBe(here.stdout);
  return { out, stderr, said: there.stdout.split('\n').sort() };
}
