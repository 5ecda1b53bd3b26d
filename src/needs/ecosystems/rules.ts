import { modulesOfPackage } from '../packages/modules.js';
import type { Rule } from '../rule.js';
import type { Ecosystem } from './ecosystem.js';
import { ECOSYSTEMS, runtimeOf } from './index.js';

export const ECOSYSTEM_RULES = ECOSYSTEMS.flatMap((ecosystem) => [
  ...(ecosystem.locate ? [runtimeRule(ecosystem), importsRule(ecosystem)] : []),
  ...(ecosystem.rules ?? []),
]);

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
      yield { trees: paths, unwanted, confidence: 'likely', evidence };
      yield { files: aliases, confidence: 'likely', evidence };
      if (hint && context.programs.some(({ sourcePath }) => sourcePath === program.spelled)) yield { hint };
    },
  };
}

/** What a script from no package imports. A packaged script's modules are those that its package depends on. */
function importsRule(ecosystem: Ecosystem): Rule {
  return {
    id: `${ecosystem.id}/imports`,
    switch: 'data',
    about: ['script'],
    *find(script, context) {
      const runtime = script.interpreter && !script.owner ? runtimeOf(context, script.interpreter) : undefined;
      if (runtime?.ecosystem !== ecosystem) return;
      for (const path of runtime.modulesOf?.(script) ?? []) {
        const pkg = context.database.ownerOf(path);
        if (pkg) yield* modulesOfPackage(context, pkg);
        else yield { trees: [path], confidence: 'declared', evidence: 'imported' };
      }
    },
  };
}
