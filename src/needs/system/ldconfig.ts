import { formatCache } from '../../loader/cache.js';
import { readCache } from '../../loader/glibc.js';
import { nameOf } from '../../root/paths.js';
import { resolve } from '../../root/resolve.js';
import { newFile } from '../../root/root.js';
import { onPath } from '../evidence/files.js';
import { hasString, matchesIn, mentions } from '../evidence/strings.js';
import type { ImageRule, Rule } from '../rule.js';

const LDCONFIG = '/sbin/ldconfig';
const CACHE = '/etc/ld.so.cache';

/** Code from no package that asks `ldconfig -p` for libraries gets that command, and a script the libraries that it names. */
export const ldconfigCallers: Rule = {
  id: 'system/ldconfig',
  switch: 'data',
  about: ['elf', 'script'],
  *find(target, context) {
    const { kind, object } = target;
    const origin = context.tree.lookup(target.path)?.origin;
    if (nameOf(target.path).startsWith('ldconfig') || (origin && target.owner) || !mentions(target, 'ldconfig')) return;
    const isAsked = mentions(target, 'ldconfig -p') || mentions(target, LDCONFIG) || hasString(target, 'ldconfig');
    if (!isAsked) return;
    const grounds = { confidence: 'likely', evidence: 'ldconfig -p' } as const;
    for (const command of [LDCONFIG, onPath(context, 'ldconfig') ?? LDCONFIG]) yield { command, ...grounds };
    for (const library of kind === 'script' ? matchesIn(target, /\blib[\w+-]+\.so(\.\d+)*/g) : [])
      yield { library, caller: object, ...grounds };
  },
};

/** However ldconfig came, it answers from a cache. This one lists what the source's does, as far as the image has it. */
export const ldconfigCache: ImageRule = {
  id: 'system/ldconfig-cache',
  switch: 'data',
  *find(objects, { source, tree, base }) {
    const ldconfig = objects.find(({ path }) => /\/s?bin\/ldconfig(\.real)?$/.test(path));
    if (!ldconfig) return;
    const { abi } = ldconfig.elf;
    const ours = readCache(source, CACHE, abi).filter(({ path }) => resolve(tree, path));
    const entries = [
      ...ours,
      ...(base ? readCache(base, CACHE, abi) : []).filter(({ name }) => !ours.some((each) => each.name === name)),
    ];
    yield {
      generated: CACHE,
      node: newFile(formatCache(entries, abi)),
      confidence: 'likely',
      evidence: 'for ldconfig -p',
      by: ldconfig.path,
    };
  },
};
