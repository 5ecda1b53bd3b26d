import type { BundledObject } from '../../plan/plan.js';
import { nameOf } from '../../root/paths.js';
import { isPartOfRelease } from '../application/place.js';
import { isShell, onPath } from '../evidence/files.js';
import { goFunctions, isGo, literalsIn } from '../evidence/literals.js';
import { firstImport } from '../evidence/objects.js';
import { commandsIn } from '../evidence/shell-commands.js';
import { matchesIn, mentions } from '../evidence/strings.js';
import type { Rule } from '../rule.js';

const GO_STARTERS = ['os/exec.Command', 'os/exec.CommandContext'];
const SEARCHES_PATH = ['execvp', 'execlp', 'execvpe', 'posix_spawnp'];
const USES_SHELL = ['system', 'popen'];
const NAME = /^[a-z][\w+-]{1,30}$/;
/** A whole string that begins with a word, and goes on as a command line does and a sentence does not. */
const COMMAND_LINE = /(?<=\0)[a-z/][\w./+-]*(?: [\w.]+)? (?:[-+/|<>'"$]|%s|&&|2>)[ -~]{0,200}(?=\0)/g;
/** Commands whose names most programs have in them as plain words. */
const PLAIN_WORDS = new Set(
  `add apt as at base32 base64 cal check class clear column comm compose date dc df diff dir display du echo edit editor env
  eval ex expand expr factor false file find fmt fold free from groups head help host hostname id import in info init install
  ip join kill last ld less line link list local locale logger login look make more mount nice node open pager paste patch
  print prune red rename reset rev route run script see seq service sg shutdown size sleep sort split start stat stop
  strings strip sum sync tail test time timeout top touch true truncate tty unlink users view wait watch which who write yes`.split(
    /\s+/,
  ),
);

/** The commands that a compiled program from no package starts by name. Nothing vouches for them, so they are priced. */
export const ownProgramCommands: Rule = {
  id: 'children/own-program',
  switch: 'data',
  about: ['program'],
  *find({ object, owner, ownLibraries, path }, context) {
    if (owner || isShell(path) || isPartOfRelease(context, path)) return;
    for (const code of [object, ...ownLibraries]) {
      const names = isGo(code) ? literalsIn(code, goFunctions(code, GO_STARTERS)) : [...byName(code), ...byShell(code)];
      for (const name of new Set(names)) {
        const command = name === 'sh' ? '/bin/sh' : name.startsWith('/') ? name : onPath(context, name);
        if (command && nameOf(command) !== nameOf(path))
          yield { command, confidence: 'guess', evidence: 'run by it', by: code.path };
      }
    }
  },
};

function byName(code: BundledObject): string[] {
  if (!firstImport(code, SEARCHES_PATH)) return [];
  const strings = mentions(code, 'RUST_BACKTRACE') ? literalsIn(code) : matchesIn(code, /(?<=\0)[\w+-]{2,31}(?=\0)/g);
  return strings.filter((name) => NAME.test(name) && !PLAIN_WORDS.has(name) && !firstImport(code, [name]));
}

function byShell(code: BundledObject): string[] {
  if (!firstImport(code, USES_SHELL)) return [];
  const commands = matchesIn(code, COMMAND_LINE).flatMap((line) => commandsIn(line));
  return commands.length > 0 ? ['sh', ...commands] : [];
}
