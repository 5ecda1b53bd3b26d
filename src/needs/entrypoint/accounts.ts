import { findAccount, GROUP, PASSWD, readAccounts } from '../../root/accounts.js';
import { nameOf } from '../../root/paths.js';
import { isShellScript, wholeScriptOf } from '../evidence/shell-script.js';
import type { Account, Context, Rule } from '../rule.js';

/** Commands that take `USER` or `USER:GROUP` among their first words. */
const TAKES_ACCOUNT = /^(gosu|su-exec|su|runuser|sudo|setpriv|(s6-)?setuidgid|chpst|chroot|chown|chgrp|install)$/;
const FIRST_WORDS = 6;

/** The accounts that a start script or the image's command switches to, or gives files to. */
export const namedAccounts: Rule = {
  id: 'entrypoint/accounts',
  switch: 'nss',
  about: ['script', 'program'],
  find(target, context) {
    const isOwnScript = !target.owner && isShellScript(target);
    if (!isOwnScript) return accountsIn(context, [target.spelled, ...(target.cause?.args ?? [])]);
    const { runs, valuesOf } = wholeScriptOf(context, target);
    const filled = (word: string) =>
      word.replace(/\$\{?(\w+)(?::?-([\w-]+))?\}?/g, (_, name, fallback) => valuesOf(name)[0] ?? fallback ?? '');
    return runs.flatMap((words) => accountsIn(context, words.map(filled)));
  },
};

/** By number, since a name brings only a service's account, and `useradd app` makes a person's. */
function accountsIn({ source }: Context, [command = '', ...args]: readonly string[]): Account[] {
  if (!TAKES_ACCOUNT.test(nameOf(command))) return [];
  const names = args.slice(0, FIRST_WORDS).flatMap((word) => word.replace(/^--[\w-]+=/, '').split(':'));
  const idsIn = (path: string) => names.flatMap((name) => findAccount(readAccounts(source, path), name)?.[2] ?? []);
  return [...idsIn(PASSWD).map((id) => ({ user: Number(id) })), ...idsIn(GROUP).map((id) => ({ group: Number(id) }))];
}
