import type { BundledObject } from '../plan/plan.js';
import { nameOf } from '../root/paths.js';
import { type Context, importedBy, variablesOf } from './context.js';
import { isShell } from './data/subject.js';
import { isTaken } from './generate.js';
import type { RuleName } from './switches.js';
import { hasString, isGiant } from './text.js';

interface Hint {
  /** It is given only while this rule is left to itself. */
  readonly rule: RuleName;
  readonly symbols: readonly string[];
  readonly advice: string;
  confirms?(program: BundledObject): boolean;
  isMet(context: Context): boolean;
}

const MOST = 3;

/** The likeliest trouble first. */
const HINTS: readonly Hint[] = [
  {
    rule: 'data',
    symbols: ['dlopen', 'dlmopen'],
    advice: 'if it loads plug-ins, find them with --dynamic or add them with --include',
    isMet: ({ plan }) => plan.traced !== undefined || [...plan.objects.values()].some(({ role }) => role === 'plugin'),
  },
  {
    rule: 'shell',
    symbols: ['system', 'popen', 'posix_spawn', 'execvp', 'execv', 'execl'],
    // The others may start anything.
    confirms: (program) =>
      importedBy(program, ['system', 'popen']) !== undefined || (!isGiant(program) && hasString(program, '/bin/sh')),
    advice: 'if it runs shell commands, add --with shell',
    isMet: ({ plan }) => isTaken(plan, '/bin/sh'),
  },
  {
    rule: 'gconv',
    symbols: ['iconv_open', '__gconv_open'],
    advice: 'for character sets other than UTF-8 and ASCII, add --with gconv',
    isMet: ({ plan }) => plan.programs.every(({ object }) => object.map.loader?.libc !== 'glibc'),
  },
  {
    rule: 'tzdata',
    symbols: ['tzset', 'localtime', 'localtime_r'],
    advice: 'for times other than UTC, add --env TZ=ZONE or --with tzdata',
    isMet: (context) => variablesOf(context).has('TZ') || isTaken(context.plan, '/usr/share/zoneinfo'),
  },
  {
    rule: 'locale',
    symbols: ['strcoll', 'wcwidth'],
    advice: 'for text beyond ASCII, add --env LANG=C.UTF-8',
    isMet: (context) =>
      ['LANG', 'LC_ALL', 'LC_CTYPE'].some((name) => variablesOf(context).has(name)) ||
      context.plan.programs.every(({ object }) => object.map.loader?.libc !== 'glibc'),
  },
];

/** Says what a program may need, where an import shows only that it might. What libraries import is not held against it. */
export function giveHints(context: Context): void {
  const { plan, switches } = context;
  if (Object.values(switches).every((state) => state !== 'auto')) return;
  // That a shell can load plug-ins and convert text says nothing about a script.
  const programs = plan.programs.map(({ object }) => object).filter((object) => !isShell(object.path));
  const lines = HINTS.filter((hint) => switches[hint.rule] === 'auto' && !hint.isMet(context)).flatMap(
    ({ symbols, confirms, advice }) => {
      const caller = programs.find((object) => importedBy(object, symbols) && (confirms?.(object) ?? true));
      return caller
        ? `${nameOf(caller.path)} calls ${importedBy(caller, symbols)?.replace('__gconv', 'iconv')}: ${advice}`
        : [];
    },
  );
  for (const line of lines.slice(0, Math.max(0, MOST - plan.job.hints.length))) plan.job.hint(line);
}
