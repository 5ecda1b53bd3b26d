// Code loads modules and starts programs as it goes, so what one run loaded is only the least that it needs.
import { type ImagePath, TOP } from '../../root/paths.js';
import { everythingIn } from '../../root/walk.js';
import { projectOf } from '../application/folders.js';
import type { Language } from '../ecosystems/language.js';
import { scriptAt } from '../evidence/strings.js';
import { isModule } from '../layout.js';
import type { Context, ImageRule } from '../rule.js';
import { interpretersThatRan, ownFilesOf } from './places.js';

/** Hands the application's code to the rules that `bundle` has for it: its standard library, imports and children. */
export const applicationCode: ImageRule = {
  id: 'slim/code',
  switch: 'app',
  *find(_, context) {
    const { commands, database, workdir: workingFolder = TOP } = context;
    if (!context.keepAccounts || !context.traced) return;
    const files = ownFilesOf(context);
    const grounds = { confidence: 'declared', evidence: 'it ran', isPartlyRun: true, workingFolder } as const;
    for (const { spelled, script, runtime } of interpretersThatRan(context)) {
      const { language } = runtime.ecosystem;
      if (!language) continue;
      const own = script && !database.ownerOf(script.path) ? [script] : [];
      const sources = files.filter((path) => language.sources.test(path));
      if (hasShownAll(context, language, [...own.map(({ path }) => path), ...sources])) continue;

      for (const each of own) yield { command: each.spelled, ...grounds };
      // Any one file stands for its whole project.
      const entries = new Map(sources.map((path) => [projectOf(context, path, language) ?? path, path]));
      for (const command of entries.values()) yield { command, through: spelled, ...grounds };
      const [, ...args] = commands.find(([name]) => name && `/${spelled}`.endsWith(`/${name}`)) ?? [];
      if (args.length > 0 && entries.size === 0) yield { command: spelled, args, ...grounds };
    }
  },
};

/** Whether the run has loaded all that this code ever will. */
function hasShownAll({ source, tree, traced }: Context, language: Language, files: readonly ImagePath[]): boolean {
  const { loadsLate, sources } = language;
  if (!loadsLate || everythingIn(tree).some(({ path }) => sources.test(path) && isModule(path))) return false;
  return files.every((path) => traced?.read.has(path) && !loadsLate.test(scriptAt(source, path)));
}
