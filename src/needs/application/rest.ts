import { flagFor } from '../../core/flag.js';
import { listSome } from '../../core/wording.js';
import type { Entry } from '../../plan/plan.js';
import { childOf, type ImagePath, isWithin, nameOf, parentOf, TOP } from '../../root/paths.js';
import { type Located, resolveFolder } from '../../root/resolve.js';
import { everythingIn, walk } from '../../root/walk.js';
import { ECOSYSTEMS, LANGUAGES } from '../ecosystems/index.js';
import { ancestorsOf } from '../evidence/files.js';
import { isCommand, isModule } from '../layout.js';
import type { Context, ImageRule } from '../rule.js';
import { namedByArguments } from './arguments.js';
import { isOwnFolder, isSourceCode } from './folders.js';
import { isOfProject, isStarted } from './roles.js';
import { isClutter } from './survey.js';

const FOR_PEOPLE =
  /^(\..*|(README|LICEN[CS]E|COPYING|NOTICE|CHANGELOG|Dockerfile).*|.*compose\.ya?ml|docs?|tests?|testdata|examples?|.*\.(md|log))$/;
const OF_A_BUILD = /^(src|vendor|target|build|obj|deps|incremental|node_modules)$/;

/** One hint for all that was left out beside the user's program or in the working folder, less what no program reads. */
export const leftBeside: ImageRule = {
  id: 'application/rest',
  switch: 'app',
  *find(_, context) {
    const { source, tree, commands, programs, traced, inherited, workdir, environment } = context;
    // A run for an installed program has nothing of the user's, and must not pay for this.
    if (traced || !inherited || (commands.length === 0 && programs.every((each) => isCommand(each.sourcePath)))) return;
    const entries = everythingIn(tree);
    const own = entries.filter((each) => isUsersProgram(context, each)).map(({ path }) => path);
    const taken = new Set(entries.flatMap(({ path, node }) => (isOfProject(node.reason) ? parentOf(path) : [])));
    const working = resolveFolder(source, workdir ?? (commands.length > 0 ? environment.workingFolder : TOP));
    const folders = [...(working && isOwnFolder(context, working, true) ? [working] : []), ...own.map(parentOf)];

    for (const folder of new Set(folders)) {
      const isInProject = [folder, ...ancestorsOf(folder)].some((each) => taken.has(each));
      const rest = isInProject ? [] : restOf(context, folder);
      if (rest[0] === undefined) continue;
      const program = own.find((path) => parentOf(path) === folder);
      const where = program ? `beside ${program}` : `of ${folder}`;
      const example = flagFor('--include', childOf(folder, rest[0]));
      return yield { hint: `left out ${where}: ${listSome(rest, 5)}; add what it reads, as with ${example}` };
    }
  },
};

function isUsersProgram({ database }: Context, { path, node }: Located<Entry>): boolean {
  const isGiven = node.reason.ruleId === namedByArguments.id && LANGUAGES.some(({ sources }) => sources.test(path));
  if (node.type !== 'file' || !(isGiven || isStarted(node.reason))) return false;
  const isRuntime = /\/s?bin\/[^/]+$/.test(path) || ECOSYSTEMS.some(({ program }) => program.test(nameOf(path)));
  return !isRuntime && !isModule(path) && !database.ownerOf(path);
}

function restOf(context: Context, folder: ImagePath): string[] {
  const { source, tree } = context;
  if (folder === TOP || isWithin(folder, '/tmp') || /\/(target|libs)$/.test(folder)) return [];
  const isData = (found: Located) =>
    ![FOR_PEOPLE, OF_A_BUILD].some((names) => names.test(nameOf(found.path))) &&
    !isSourceCode(found) &&
    !isClutter(context, found) &&
    !context.isExcluded(found.path) &&
    !(found.node.type === 'file' && found.node.mode & 0o111);
  const holdsData = (top: ImagePath) => {
    for (const { node } of walk(source, top, isData)) if (node.type === 'file') return true;
    return false;
  };
  return source.list(folder).filter((name) => {
    const path = childOf(folder, name);
    const node = source.lookup(path);
    return node && !tree.lookup(path) && isData({ path, node }) && (node.type !== 'directory' || holdsData(path));
  });
}
