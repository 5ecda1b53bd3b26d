import { commandsIn } from '../evidence/shell-commands.js';
import { sonamesInText, spawnedBy } from '../evidence/source-text.js';
import { scriptAt } from '../evidence/strings.js';
import { isModule } from '../layout.js';
import type { Rule } from '../rule.js';
import { applicationOf } from './application.js';
import { locate } from './command.js';

/** The programs that an application's own code starts, and the libraries that it loads by name. */
export const startedByCode: Rule = {
  id: 'application/children',
  switch: 'data',
  about: ['script', 'interpreter'],
  *find(target, context) {
    const application = applicationOf(context, target);
    const spawning = application?.language?.spawning;
    if (!application || !spawning) return;
    const isThirdParty = (path: string) => isModule(path) || /\/(vendor|node_modules)\//.test(path);
    for (const by of application.sources.filter((path) => !isThirdParty(path))) {
      const text = scriptAt(application.root, by);
      const grounds = { confidence: 'likely', evidence: 'run by it', by } as const;
      const { lines, usesShell } = spawnedBy(text, spawning);
      for (const name of new Set(lines.flatMap((line) => commandsIn(line)))) {
        const command = locate(context, name, application);
        if (command) yield { command, ...grounds };
        if (command && !name.includes('/')) yield { onPath: command.slice(0, -name.length - 1) };
      }
      if (usesShell) yield { command: '/bin/sh', ...grounds };
      for (const library of sonamesInText(text))
        yield { library, caller: application.interpreter, ...grounds, evidence: 'named in it' };
    }
  },
};
