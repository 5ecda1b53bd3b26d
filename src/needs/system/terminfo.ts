import { resolveFile } from '../../root/resolve.js';
import { askedFor, findGrounds, sonameOf } from '../evidence/objects.js';
import type { ImageRule } from '../rule.js';

const CURSES = /^lib(tinfow?|n?cursesw?|termcap|terminfo|slang|unibilium)\.so/;
const FOLDERS = ['/etc', '/lib', '/usr/lib', '/usr/share', '/usr/local/share'].map((each) => `${each}/terminfo`);
const COMMON = `ansi dumb linux rxvt-unicode-256color screen screen-256color tmux tmux-256color vt100 vt102 vt220 xterm
  xterm-256color xterm-color`.split(/\s+/);

export const terminfo: ImageRule = {
  id: 'system/terminfo',
  switch: 'terminfo',
  *find(objects, context) {
    const asked = askedFor(context, 'terminfo');
    const grounds = findGrounds(objects, (each) => (CURSES.test(sonameOf(each)) ? sonameOf(each) : undefined)) ?? asked;
    if (!grounds) return;
    const entryOf = (name: string) =>
      FOLDERS.map((folder) => `${folder}/${name[0]}/${name}`).find((path) => resolveFile(context.source, path)) ?? [];
    const files = COMMON.concat(context.variables.get('TERM') ?? []).flatMap(entryOf);
    yield { files, ...grounds };
    if (asked && files.length === 0)
      yield { warning: 'the source has no terminal descriptions; install ncurses-base or ncurses-terminfo-base there' };
  },
};
