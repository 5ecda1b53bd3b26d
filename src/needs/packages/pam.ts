import { type ImagePath, isWithin, nameOf, parentOf } from '../../root/paths.js';
import { readText } from '../../root/read.js';
import { resolveFile } from '../../root/resolve.js';
import { librariesOf, sonameOf } from '../evidence/objects.js';
import { pathsIn } from '../evidence/strings.js';
import type { Rule } from '../rule.js';
import { homeOf } from './home.js';
import { frontsOf } from './kin.js';

const SERVICES = '/etc/pam.d';
/** What libpam reads for a service that has no file of its own. */
const FALLBACK = `${SERVICES}/other`;
/** pam.conf(5): `TYPE CONTROL MODULE …`, where a control may be `[value=action …]`. */
const LINE = /^[ \t]*(?:@include[ \t]+(\S+)|-?[a-z]+[ \t]+(\[[^\]]*\]|\w+)[ \t]+(\S+))/gm;

/** A program that asks PAM lets nobody in without its stack of modules. */
export const pam: Rule = {
  id: 'packages/pam',
  switch: 'data',
  about: ['program'],
  *find(target, context) {
    const { source, database, objects } = context;
    const stacks = new Set<string>(
      [...homeOf(context, target), ...frontsOf(context, target)]
        .flatMap((pkg) => database.filesOf(pkg))
        .filter((path) => path.startsWith(`${SERVICES}/`)),
    );
    // sshd leaves PAM to a helper of its own, which has come with its data by now.
    const users = [
      target.object,
      ...[...objects.values()].filter(({ path }) => context.tree.lookup(path)?.reason.by === target.path),
    ];
    const libpam =
      stacks.size > 0 &&
      users.flatMap((each) => librariesOf(context, each)).find((each) => sonameOf(each).startsWith('libpam.so'));
    if (!libpam) return;
    // Of the basic tools, each has a service by its own name.
    for (const path of stacks) if (target.owner?.essential && nameOf(path) !== nameOf(target.path)) stacks.delete(path);

    const folder = `${parentOf(libpam.path)}/security`;
    const modules = new Set<string>();
    for (const stack of stacks.add(FALLBACK)) {
      for (const [, included, control, word = ''] of readText(source, stack)?.matchAll(LINE) ?? []) {
        const isStack = included !== undefined || control === 'include' || control === 'substack';
        const name = included ?? word;
        if (isStack) stacks.add(name.startsWith('/') ? name : `${SERVICES}/${name}`);
        // What is optional may be missing, and is often of the builder's desktop or init system.
        else if (control !== 'optional') modules.add(name.startsWith('/') ? name : `${folder}/${name}`);
      }
    }
    yield { trees: [...stacks, ...modules], confidence: 'likely', evidence: 'PAM' };
    const settings = [...modules].flatMap((path) => {
      const module = objects.get(resolveFile(source, path)?.path as ImagePath);
      return module ? pathsIn(module, ['/etc/security/']).filter((each) => !isWithin('/etc/security', each)) : [];
    });
    yield { trees: settings, confidence: 'likely', evidence: 'PAM' };
  },
};
