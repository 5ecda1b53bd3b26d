import { nameOf } from '../../root/paths.js';
import { ECOSYSTEMS } from '../ecosystems/index.js';
import { isShell, onPath } from '../evidence/files.js';
import { isCalledAfter } from '../evidence/naming.js';
import { commandsIn } from '../evidence/shell-commands.js';
import { isShellScript } from '../evidence/shell-script.js';
import { constantsIn } from '../evidence/source-text.js';
import { matchesIn, scriptAt } from '../evidence/strings.js';
import { isCommand, isModule } from '../layout.js';
import { commandsOf, contentsOf } from '../packages/contents.js';
import { homeOf } from '../packages/home.js';
import type { Context, Rule, Target } from '../rule.js';
import { basicTool, basicToolsBehind, dependencyCommands, relatedCommands, runBy } from './related.js';

const SOURCE_FILE = /\.(py|pm|pl|rb|php|[cm]?js|lua|tcl)$/;
/** A string that is one word, or a word and then an option. */
const QUOTED_COMMAND = /(?<=["'`])[\w/.+-]{2,}(?=["'`]| -)/g;
/** The same in a script itself, where a full path may be followed by anything. */
const QUOTED_NAME = /(?<=(["']))(?:[\w.+-]+(?=\1| -)|\/[\w/.+-]+)/g;
/** Of a package's modules, this many are read. */
const MAX_MODULES = 500;
const TOOLCHAIN = /^(g?cc|[gc]\+\+|cpp|clang|dpkg-.+)$/;
const PIPED_INTO = /(?<= \| )(grep|sed|awk|sort|uniq|head|tail|cut|tr|wc)(?= )/g;
/** `which("echo") || die`: it will not go on without the command. */
const SOUGHT = /(?<=\bwhich\(["'])[\w-]+(?=["']\)\s*(\|\||or\b))/g;

/** Another language's text is too full of words that happen to be commands, unless its package depends on them. */
export const scriptCommands: Rule = {
  id: 'children/script',
  switch: 'data',
  about: ['script'],
  find(script, context) {
    if (isShellScript(script)) return [];
    const quotedWords = new Set(matchesIn(script, QUOTED_NAME));
    const isQuoted = (path: string) => quotedWords.has(nameOf(path)) || quotedWords.has(path);
    const code = scriptAt(context.source, script.path).replace(/^\s*#.*/gm, '');
    const filters = code.match(PIPED_INTO)?.flatMap((name) => onPath(context, name) ?? []) ?? [];
    const spawning =
      script.owner && ECOSYSTEMS.find(({ program }) => program.test(nameOf(script.object.path)))?.language?.spawning;
    const started = (spawning && constantsIn(code, spawning).commands?.flatMap((line) => commandsIn(line))) ?? [];
    const basic = [...started, ...(code.match(SOUGHT) ?? [])].flatMap((name) => basicTool(context, name) ?? []);
    // Where its interpreter is a shell script, the image has a shell anyway, and /bin/sh costs little.
    const shell = filters.length + basic.length > 0 || isShell(script.object.path) ? ['/bin/sh'] : [];
    const quoted = [...relatedCommands(context, script), ...basicToolsBehind(context, script)].filter(isQuoted);
    const inModules = quotedInModules(context, script);
    // Where several commands share the modules, a compiler is most likely for one of the others.
    const isShared = script.owner && commandsOf(context.database, script.owner).length > 1;
    const doubtful = inModules.filter((path) => isShared && TOOLCHAIN.test(nameOf(path)));
    const likely = [...quoted, ...inModules.filter((path) => !doubtful.includes(path)), ...filters, ...basic, ...shell];
    return [...runBy(context, script, likely), ...runBy(context, script, doubtful, { confidence: 'guess' })];
  },
};

/** A packaged script often only starts a module, and that is what names the commands of its dependencies. */
function quotedInModules(context: Context, script: Target): string[] {
  const { owner } = script;
  const wanted = new Set(dependencyCommands(context, script).filter((path) => nameOf(path).length > 1));
  if (!owner || wanted.size === 0) return [];
  const modules = [...homeOf(context, script)]
    .flatMap((pkg) => [...contentsOf(context.database, pkg).units])
    .flatMap(([unit, files]) => (isModule(unit) || isCalledAfter(unit, [owner.name]) ? files : []))
    .filter((path) => SOURCE_FILE.test(path))
    .slice(0, MAX_MODULES);
  const words = new Set(modules.flatMap((path) => scriptAt(context.source, path).match(QUOTED_COMMAND) ?? []));
  return [...wanted].filter((path) => words.has(path) || words.has(nameOf(path)));
}

/** One script with many names, such as pg_wrapper, starts the program of that name from a package that depends on its own. */
export const namesakes: Rule = {
  id: 'children/namesake',
  switch: 'data',
  about: ['script'],
  find(script, context) {
    const { database } = context;
    const { owner } = script;
    const name = nameOf(script.spelled);
    if (!owner || name === nameOf(script.path)) return [];
    const files = database.dependantsOf(owner).flatMap((pkg) => database.filesOf(pkg));
    const commands = files.filter((path) => path.endsWith(`/bin/${name}`) && !isCommand(path));
    return commands.map((command) => ({ command, confidence: 'likely', evidence: 'run by it' }));
  },
};
