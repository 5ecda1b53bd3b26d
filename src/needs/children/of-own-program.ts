import type { BundledObject } from '../../plan/plan.js';
import { nameOf } from '../../root/paths.js';
import { isPartOfRelease } from '../application/place.js';
import { ECOSYSTEMS } from '../ecosystems/index.js';
import { isShell, onPath } from '../evidence/files.js';
import { goFunctions, isGo, literalsIn } from '../evidence/literals.js';
import { firstImport } from '../evidence/objects.js';
import { commandsIn } from '../evidence/shell-commands.js';
import { matchesIn, mentions } from '../evidence/strings.js';
import type { Rule } from '../rule.js';

const GO_STARTERS = ['os/exec.Command', 'os/exec.CommandContext'];
const SEARCHES_PATH = ['execvp', 'execlp', 'execvpe', 'posix_spawnp'];
const USES_SHELL = ['system', 'popen'];
/** Code with more strings than this that are commands' names has them by chance. */
const MAX_BARE_NAMES = 8;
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
    // An interpreter has the words of its language in it, and starts what its scripts tell it to.
    if (ECOSYSTEMS.some(({ program }) => program.test(nameOf(path)))) return;
    const locate = (names: readonly string[]) =>
      [...new Set(names)]
        .flatMap((name) => (name === 'sh' ? '/bin/sh' : name.startsWith('/') ? name : (onPath(context, name) ?? [])))
        .filter((command) => nameOf(command) !== nameOf(path));
    for (const code of [object, ...ownLibraries]) {
      const grounds = { confidence: 'guess', evidence: 'run by it', by: code.path } as const;
      const started = isGo(code) ? literalsIn(code, goFunctions(code, GO_STARTERS)) : [];
      const words = isGo(code) ? [] : byName(code);
      const lines = [...started, ...words].some(isShell) ? inLiteralLines(code) : [];
      for (const command of locate([...started, ...byShell(code), ...lines])) yield { command, ...grounds };
      const named = locate(words);
      if (named.length > MAX_BARE_NAMES) yield { omitted: named, evidence: 'words that are also commands' };
      else for (const command of named) yield { command, ...grounds, isQuiet: code !== object };
    }
  },
};

/** What Go or Rust code may give to `sh -c`. */
function inLiteralLines(code: BundledObject): string[] {
  const lines = literalsIn(code).flatMap((text) => `\0${text}\0`.match(COMMAND_LINE) ?? []);
  return lines.flatMap((line) => commandsIn(line));
}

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
