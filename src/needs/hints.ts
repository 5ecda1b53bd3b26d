import type { BundledObject } from '../plan/plan.js';
import { nameOf } from '../root/paths.js';
import { isShell, isTaken } from './evidence/files.js';
import { firstImport } from './evidence/objects.js';
import { hasString, isGiant } from './evidence/strings.js';
import type { Context, ImageRule } from './rule.js';
import type { SwitchName } from './switches.js';

interface Hint {
  /** It is given only while this rule is left to itself. */
  readonly rule: SwitchName;
  readonly symbols: readonly string[];
  readonly advice: string;
  confirms?(program: BundledObject): boolean;
  isMet(context: Context): boolean;
}

/** The likeliest trouble first. */
const TABLE: readonly Hint[] = [
  {
    rule: 'data',
    symbols: ['dlopen', 'dlmopen'],
    advice: 'if it loads plug-ins, find them with --dynamic or add them with --include',
    isMet: ({ traced, objects }) => traced !== undefined || [...objects.values()].some(({ role }) => role === 'plugin'),
  },
  {
    rule: 'shell',
    symbols: ['system', 'popen', 'posix_spawn', 'execvp', 'execv', 'execl'],
    // The others may start anything.
    confirms: (program) =>
      firstImport(program, ['system', 'popen']) !== undefined || (!isGiant(program) && hasString(program, '/bin/sh')),
    advice: 'if it runs shell commands, add --with shell',
    isMet: (context) => isTaken(context, '/bin/sh'),
  },
  {
    rule: 'gconv',
    symbols: ['iconv_open', '__gconv_open'],
    advice: 'for character sets other than UTF-8 and ASCII, add --with gconv',
    isMet: ({ programs }) => programs.every(({ object }) => object.map.loader?.libc !== 'glibc'),
  },
  {
    rule: 'tzdata',
    symbols: ['tzset', 'localtime', 'localtime_r'],
    advice: 'for times other than UTC, add --env TZ=ZONE or --with tzdata',
    isMet: (context) => context.variables.has('TZ') || isTaken(context, '/usr/share/zoneinfo'),
  },
  {
    rule: 'locale',
    symbols: ['strcoll', 'wcwidth'],
    advice: 'for text beyond ASCII, add --env LANG=C.UTF-8',
    isMet: (context) =>
      ['LANG', 'LC_ALL', 'LC_CTYPE'].some((name) => context.variables.has(name)) ||
      context.programs.every(({ object }) => object.map.loader?.libc !== 'glibc'),
  },
];

/** Says what a program may need, where an import shows only that it might. What libraries import is not held against it. */
export const HINTS = TABLE.map(
  ({ rule, symbols, confirms, isMet, advice }): ImageRule => ({
    id: `hints/${rule}`,
    switch: rule,
    *find(_, context) {
      if (context.switches[rule] !== 'auto' || isMet(context)) return;
      // That a shell can load plug-ins and convert text says nothing about a script.
      const programs = context.programs.map(({ object }) => object).filter((object) => !isShell(object.path));
      const caller = programs.find((object) => firstImport(object, symbols) && (confirms?.(object) ?? true));
      const symbol = caller && firstImport(caller, symbols)?.replace('__gconv', 'iconv');
      if (caller) yield { hint: `${nameOf(caller.path)} calls ${symbol}: ${advice}`, isWeak: true };
    },
  }),
);
