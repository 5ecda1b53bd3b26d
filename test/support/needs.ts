import { execa } from 'execa';
import { expect } from 'vitest';
import { compile } from '../../native-fixtures/build.js';
import { bundle } from './cli.js';
import { runIn } from './container.js';
import { scratch } from './scratch.js';

const PATH = '/usr/sbin:/usr/bin:/sbin:/bin';

/** Bundles into a new folder. Returns it with the report, and the report's files by path. */
export async function bundled(args, folder = `${scratch()}/out`) {
  const report = JSON.parse((await bundle(['--json', ...args, folder], { env: { PATH } })).stdout);
  return { folder, report, files: new Map(report.files.map((file) => [file.path, file])) };
}

/** Bundles a command's program, and expects the command to print in the bundle what it prints on this machine. */
export async function worksBundled(command, { flags = [], env = {}, input = '' } = {}) {
  const variables = Object.entries(env).flatMap(([name, value]) => ['--env', `${name}=${value}`]);
  const result = await bundled([...flags, ...variables, command[0]]);
  const expected = await execa(command[0], command.slice(1), { env: { PATH, ...env }, extendEnv: false, input });
  expect((await runIn(result.folder, command, { env, input })).stdout).toBe(expected.stdout);
  return { ...result, stdout: expected.stdout };
}

/** native-fixtures/needs.c, with these macros defined. A string value becomes a C string. */
export function needing(output, macros, flags = [], compiler = 'gcc') {
  const defines = Object.entries(macros).map(([name, value]) => `-D${name}=${JSON.stringify(value)}`);
  return compile('needs.c', output, [...defines, ...flags], compiler);
}

/** The paths of a report's files and links whose reason begins with `rule`. */
export const filesBy = (files, rule) =>
  [...files.values()]
    .filter(({ type, reason }) => type !== 'directory' && reason.startsWith(rule))
    .map(({ path }) => path);
