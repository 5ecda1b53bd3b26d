import type { ImagePath } from '../../root/paths.js';
import { applicationOf } from '../application/application.js';
import { modulesOfPackage } from '../packages/modules.js';
import type { Context, Need, Rule } from '../rule.js';
import type { Ecosystem } from './ecosystem.js';
import { ECOSYSTEMS, runtimeOf } from './index.js';
import type { Language } from './language.js';
import { OTHERS, otherModulesOf } from './others.js';

const otherImports: Rule = {
  id: 'others/imports',
  switch: 'data',
  about: ['script', 'program'],
  *find(target, context) {
    const application = applicationOf(context, target);
    const language = OTHERS.find((each) => each === application?.language);
    if (!application || !language) return;
    yield* takeModules(context, otherModulesOf(language, application));
    yield* variablesOf(language);
  },
};

export const ECOSYSTEM_RULES = [
  ...ECOSYSTEMS.flatMap((ecosystem) => [
    ...(ecosystem.locate ? [runtimeRule(ecosystem), importsRule(ecosystem)] : []),
    ...(ecosystem.rules ?? []),
  ]),
  otherImports,
];

/** An interpreter's standard library and settings. */
function runtimeRule(ecosystem: Ecosystem): Rule {
  return {
    id: `${ecosystem.id}/runtime`,
    switch: 'data',
    about: ['interpreter', 'program'],
    *find(program, context) {
      const runtime = runtimeOf(context, program);
      if (runtime?.ecosystem !== ecosystem) return;
      const { name: evidence, paths, unwanted, aliases = [], hint } = runtime;
      const dear = context.commands.length > 0 && !program.owner ? ecosystem.language?.onlyIfImported : undefined;
      const isSpare = { test: (path: string) => [unwanted, dear].some((pattern) => pattern?.test(path)) };
      yield { trees: paths, unwanted: isSpare, confidence: 'likely', evidence };
      yield { files: aliases, confidence: 'likely', evidence };
      const isBare = context.commands.length === 0 && !applicationOf(context, program);
      if (hint && isBare && context.programs.some(({ sourcePath }) => sourcePath === program.spelled)) yield { hint };
    },
  };
}

/** What code from no package imports. A packaged script's modules are those that its package depends on. */
function importsRule(ecosystem: Ecosystem): Rule {
  return {
    id: `${ecosystem.id}/imports`,
    switch: 'data',
    about: ['script', 'interpreter', 'program'],
    *find(target, context) {
      const runtime = runtimeOf(context, target.interpreter ?? target);
      const application = runtime?.ecosystem === ecosystem ? applicationOf(context, target) : undefined;
      if (!application) return;
      for (const need of runtime?.needsOf?.(application) ?? []) {
        if ('modules' in need) yield* takeModules(context, need.modules, need.unwanted);
        else yield need;
      }
      yield* variablesOf(ecosystem.language);
    },
  };
}

function variablesOf({ modulePath = [], variables = [] }: Partial<Language> = {}): Need[] {
  return [...modulePath, ...variables].map((variable) => ({ variable }));
}

function* takeModules(context: Context, modules: readonly ImagePath[], unwanted?: RegExp): Generator<Need> {
  for (const path of modules.filter((each) => context.tree.lookup(each)?.reason.kind !== 'added')) {
    const pkg = context.database.ownerOf(path);
    if (pkg) yield* modulesOfPackage(context, pkg);
    else yield { trees: [path], unwanted, confidence: 'declared', evidence: 'imported' };
  }
}
