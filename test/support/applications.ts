import { newTrace, noteUse } from '../../src/trace/trace.js';
import { elf, planned } from './rules.js';

/** Interpreters where the official images have them, with as little as makes them recognised. */
const RUNTIMES = {
  '/usr/local/bin/python3': elf({ strings: ['3.13'] }),
  '/usr/local/lib/python3.13/os.py': '',
  '/usr/local/bin/node': elf(),
  '/usr/local/bin/ruby': elf(),
  '/usr/local/lib/ruby/3.3.0/set.rb': '',
  '/usr/local/bin/php': elf(),
  '/usr/bin/lua5.4': elf(),
  '/usr/bin/java': { link: '/opt/jdk/bin/java' },
  '/opt/jdk/bin/java': elf(),
  '/opt/jdk/lib/modules': '',
  '/usr/bin/env': elf(),
};

/**
 * Runs the rules for a command, given as words with spaces between them, in /app unless `workdir` says otherwise.
 * `has` tells whether a path is in the image, and `under` lists the files and links in a folder.
 */
export async function started(command, files, settings = {}) {
  const words = typeof command === 'string' ? command.split(' ') : command;
  const report = await planned({
    files: { ...RUNTIMES, ...files },
    inputs: [],
    commands: [words],
    workdir: '/app',
    inherited: {},
    ...settings,
  });
  const paths = report.files.filter(({ type }) => type !== 'directory').map(({ path }) => path);
  const under = (folder) =>
    paths.flatMap((path) => (path.startsWith(`${folder}/`) ? path.slice(folder.length + 1) : []));
  return { ...report, has: (path) => report.files.some((file) => file.path === path), under };
}

/**
 * The same for `slim`. The run executed the command's first word, by its path, and `read` these files. A server also has
 * the paths that it `sought` in vain.
 */
export function slimmed(command, files, { read = [], executed = [], sought, ...settings } = {}) {
  const trace = newTrace();
  for (const path of [command.split(' ')[0], ...executed]) noteUse(trace, path, 'execute');
  for (const path of read) noteUse(trace, path, 'read');
  for (const path of sought ?? []) trace.missing.add(path);
  if (sought) trace.sockets.add('inet stream');
  return started(command, { '/usr/bin/server': elf(), ...files }, { trace, inherited: undefined, ...settings });
}

/** Empty files in a folder, from their names with spaces between them. */
export const filesIn = (folder, names) => Object.fromEntries(names.split(' ').map((name) => [`${folder}/${name}`, '']));
