import { nameOf, parentOf } from '../../root/paths.js';
import { resolveFile } from '../../root/resolve.js';
import { commandsIn } from '../evidence/shell-commands.js';
import { sonamesFor } from '../evidence/source-text.js';
import type { Rule } from '../rule.js';
import { applicationOf, type Surveyed } from './application.js';
import { codeOf } from './code.js';
import { locate } from './place.js';

/** The programs that an application's own code starts, and the libraries that it loads by name. */
export const startedByCode: Rule = {
  id: 'application/children',
  switch: 'data',
  about: ['script', 'interpreter', 'program'],
  *find(target, context) {
    const application = applicationOf(context, target);
    if (!application) return;
    const { interpreter: caller } = application;
    for (const { path: by, literals, commands, usesShell, libraries } of codeOf(context, application)) {
      const grounds = { confidence: 'likely', evidence: 'run by it', by } as const;
      const beside = { ...application, workingFolder: parentOf(by) };
      for (const name of new Set(commands?.flatMap((line) => commandsIn(line)))) {
        const command = locate(context, name, application);
        if (command) yield { command, ...grounds };
        if (command && !name.includes('/')) yield { onPath: command.slice(0, -name.length - 1) };
      }
      // The path of a program of its own is most often put together from parts.
      for (const word of commands ? literals : []) {
        const paths = word.includes('/') ? [application, beside].map((place) => locate(context, word, place)) : [];
        for (const command of [...paths, ...executablesCalled(nameOf(word), application)])
          if (command) yield { command, ...grounds };
      }
      if (usesShell) yield { command: '/bin/sh', ...grounds };
      for (const library of libraries.flatMap((name) => (name.includes('.so') ? name : sonamesFor(caller, name))))
        yield { library, caller, ...grounds, evidence: 'named in it' };
    }
  },
};

const executables = new WeakMap<Surveyed, Map<string, string[]>>();

function executablesCalled(name: string, application: Surveyed): string[] {
  const { root, surveys } = application;
  const known = executables.get(application) ?? new Map<string, string[]>();
  if (!executables.has(application)) {
    for (const path of surveys.flatMap(({ paths }) => paths))
      if ((resolveFile(root, path)?.node.mode ?? 0) & 0o111 && !application.language?.sources.test(path))
        known.set(nameOf(path), [...(known.get(nameOf(path)) ?? []), path]);
    executables.set(application, known);
  }
  return known.get(name) ?? [];
}
