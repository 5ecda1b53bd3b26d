import type { BundledObject, Program } from '../plan/plan.js';
import { nameOf } from '../root/paths.js';
import { resolveFile } from '../root/resolve.js';
import { runtimeOf } from './ecosystems/index.js';
import { isTaken } from './evidence/files.js';
import { firstImport } from './evidence/objects.js';
import { hasString } from './evidence/strings.js';
import type { Context, ImageRule } from './rule.js';
import type { SwitchName } from './switches.js';
import { isConverter } from './system/gconv.js';

interface Hint {
  /** It is given only while this rule is left to itself. */
  readonly rule: SwitchName;
  readonly symbols: readonly string[];
  readonly advice: string;
  /** Whether the import means something even in a packaged program. */
  isTelling?(context: Context, program: BundledObject): boolean;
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
    confirms: (program) => firstImport(program, ['system', 'popen']) !== undefined || hasString(program, '/bin/sh'),
    advice: 'if it runs shell commands, add --with shell',
    isMet: (context) => isTaken(context, '/bin/sh'),
  },
  {
    rule: 'gconv',
    symbols: ['iconv_open', '__gconv_open'],
    isTelling: isConverter,
    advice: 'for character sets other than UTF-8 and ASCII, add --with gconv',
    isMet: ({ programs, objects }) =>
      programs.every(({ object }) => object.map.loader?.libc !== 'glibc') ||
      [...objects.keys()].some((path) => path.includes('/gconv/')),
  },
];

/** Says what a program may need, where an import shows only that it might. What libraries import is not held against it. */
export const HINTS = TABLE.map(
  ({ rule, symbols, isTelling, confirms, isMet, advice }): ImageRule => ({
    id: `hints/${rule}`,
    switch: rule,
    *find(_, context) {
      if (context.switches[rule] !== 'auto' || isMet(context)) return;
      // What an interpreter can do says nothing about a script. A package's program imports these for its rare uses.
      const counts = ({ object, sourcePath }: Program) =>
        context.database.ownerOf(object.path)
          ? isTelling?.(context, object)
          : resolveFile(context.source, sourcePath)?.path === object.path &&
            !runtimeOf(context, { object, path: object.path, spelled: sourcePath });
      const programs = context.programs.filter(counts).map(({ object }) => object);
      const caller = programs.find((object) => firstImport(object, symbols) && (confirms?.(object) ?? true));
      const symbol = caller && firstImport(caller, symbols)?.replace('__gconv', 'iconv');
      if (caller) yield { hint: `${nameOf(caller.path)} calls ${symbol}: ${advice}`, isWeak: true };
    },
  }),
);
