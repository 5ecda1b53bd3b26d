import { addPath } from '../../plan/add.js';
import { resolveFile } from '../../root/resolve.js';
import { findReason, type Rule, sonameOf, variablesOf } from '../context.js';

const CURSES = /^lib(tinfow?|n?cursesw?|termcap|terminfo|slang|unibilium)\.so/;
const FOLDERS = [
  '/etc/terminfo',
  '/lib/terminfo',
  '/usr/lib/terminfo',
  '/usr/share/terminfo',
  '/usr/local/share/terminfo',
];
const COMMON = [
  'ansi',
  'dumb',
  'linux',
  'rxvt-unicode-256color',
  'screen',
  'screen-256color',
  'tmux',
  'tmux-256color',
  'vt100',
  'vt102',
  'vt220',
  'xterm',
  'xterm-256color',
  'xterm-color',
];

export const terminfo: Rule = (context, objects) => {
  const { plan } = context;
  const reason = findReason(context, 'terminfo', objects, (object) => {
    return CURSES.test(sonameOf(object)) ? sonameOf(object) : undefined;
  });
  if (!reason) return;
  const entries = [...COMMON, ...[variablesOf(context).get('TERM') ?? []].flat()].flatMap(
    (name) =>
      FOLDERS.map((folder) => `${folder}/${name[0]}/${name}`).find((path) => resolveFile(plan.source, path)) ?? [],
  );
  for (const entry of entries) addPath(plan, entry, reason);
  if (entries.length === 0 && context.switches.terminfo === 'on') {
    plan.job.warn('the source has no terminal descriptions; install ncurses-base or ncurses-terminfo-base there');
  }
};
