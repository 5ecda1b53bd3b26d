import { fileURLToPath } from 'node:url';
import { execa } from 'execa';

export const PROJECT = fileURLToPath(new URL('../..', import.meta.url)).slice(0, -1);
export const CLI = `${PROJECT}/dist/bundle.cjs`;

/** Runs the built program, whatever its exit status. */
export function tryBundle(args, options = {}) {
  return execa(process.execPath, [CLI, ...args], { reject: false, ...options });
}

/** Runs the built program; a failure fails the test with its output. */
export function bundle(args, options = {}) {
  return tryBundle(args, { reject: true, ...options });
}

/** What would be written, as the report's `files` keyed by path, plus the whole report. */
export async function planOf(args, options = {}) {
  const { stdout } = await bundle(['--dry-run', '--log-level', 'off', '--json', ...args, '/nonexistent/out'], options);
  const report = JSON.parse(stdout);
  return { report, files: new Map(report.files.map((file) => [file.path, file])) };
}
