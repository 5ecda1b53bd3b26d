import { literalsIn } from '../evidence/source-text.js';
import { scriptAt } from '../evidence/strings.js';
import type { Rule } from '../rule.js';
import { modulesOf } from '../system/gconv.js';
import { applicationOf } from './application.js';

/** glibc's converters for the character sets that an application's code names, where it calls iconv. */
export const charsetsInCode: Rule = {
  id: 'application/charsets',
  switch: 'gconv',
  about: ['script', 'interpreter'],
  *find(target, context) {
    const application = applicationOf(context, target);
    if (!application) return;
    let modules: ReturnType<typeof modulesOf> | undefined;
    for (const by of application.sources) {
      const text = scriptAt(application.root, by);
      if (!/\biconv\(/.test(text)) continue;
      modules ??= modulesOf(context);
      for (const name of new Set(literalsIn(text).map((each) => each.replace(/\/\/.*/, '').toUpperCase()))) {
        const files = modules.get(name);
        if (files) yield { files, confidence: 'likely', evidence: name, by };
      }
    }
  },
};
