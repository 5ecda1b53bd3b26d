import { flagFor } from '../../core/flag.js';
import { listSome } from '../../core/wording.js';
import { type ImagePath, isWithin, nameOf, parentOf } from '../../root/paths.js';
import { resolve, resolveFile } from '../../root/resolve.js';
import { ECOSYSTEMS } from '../ecosystems/index.js';
import { literalsIn } from '../evidence/source-text.js';
import { scriptAt } from '../evidence/strings.js';
import type { Context, Need, Rule } from '../rule.js';
import { applicationOf, type Surveyed } from './application.js';
import { type Code, codeOf } from './code.js';
import { isOwnFolder, projectOf } from './folders.js';
import { isAdded, placeOf, workingFolderOf } from './place.js';
import { PROJECT, RELEASE } from './roles.js';
import { type Survey, survey } from './survey.js';

/** An interpreted application comes with its whole project: any file of it may be read by a name that is worked out. */
export const project: Rule = {
  id: PROJECT,
  switch: 'app',
  about: ['script', 'interpreter', 'program'],
  *find(target, context) {
    const application = applicationOf(context, target);
    if (!application) return;
    for (const each of application.surveys) yield* takeProject(context, each);
    yield* warnOfEnvFile(context, application);
    const working = workingFolderOf(context, target);
    const isInside = working && application.folders.some((folder) => isWithin(working, folder));
    const workdir = isInside
      ? working
      : application.folders.find((folder) => opensFilesFrom(context, application, folder));
    if (workdir) yield { workdir };
  },
};

/** A start script or a native launcher comes with the built application that it is part of. */
export const builtApplication: Rule = {
  id: RELEASE,
  switch: 'data',
  about: ['script', 'program'],
  *find(launcher, context) {
    if (launcher.owner) return;
    for (const { language } of ECOSYSTEMS) {
      const found = language?.releaseOf?.(launcher, placeOf(context, launcher));
      if (!found) continue;
      const { entry, commands = [], needs = [] } = found;
      const folder = found.folder ?? projectOf(context, entry, language);
      const isWanted = folder && context.switches.app !== 'off' && !isAdded(context, entry);
      const whole = isWanted && isOwnFolder(context, folder, true) ? survey(context, folder, language, []) : undefined;
      if (whole) yield* takeProject(context, whole);
      yield { files: [entry], confidence: 'declared', evidence: 'started by it' };
      for (const command of commands) yield { command, confidence: 'declared', evidence: 'started by it' };
      yield* needs;
      for (const variable of language?.variables ?? []) yield { variable };
    }
  },
};

/** The secrets guard keeps `.env` out. An application that reads it has to get those settings in another way. */
function warnOfEnvFile(context: Context, application: Surveyed): Need[] {
  const { root, folders, args } = application;
  const isLeftOut = (path: string) => resolveFile(root, path) && !resolve(context.tree, path);
  const file = folders.map((folder) => `${folder}/.env`).find(isLeftOut);
  if (!file) return [];
  const texts = [...args, ...codeOf(context, application).map(({ path }) => scriptAt(root, path))];
  if (!texts.some((text) => /dotenv|env[_-]file|["'/]\.env["']/i.test(text))) return [];
  const flag = flagFor('--allow-sensitive-path', file);
  const cure = `give its settings at run time, as with docker run --env-file, or if none is a secret add ${flag}`;
  return [{ warning: `the application reads ${file}, which is left out: ${cure}` }];
}

/** Whether its code has a relative path that leads somewhere from `folder`, and may so rely on being run there. */
function opensFilesFrom(context: Context, application: Surveyed, folder: ImagePath): boolean {
  const { root, language, isTool } = application;
  const isData = (word: string) =>
    /^(\.\/)?\w[\w./-]*$/.test(word) && !language?.sources.test(word) && resolve(root, `${folder}/${word}`);
  const opens = (line: string) =>
    !/\b(require|import|from)\b|__dir|__file__/i.test(line) && literalsIn(line).some(isData);
  const isOpenedBy = ({ path, literals }: Code) =>
    literals.some(isData) && (language?.readCompiled !== undefined || scriptAt(root, path).split('\n').some(opens));
  return !isTool && codeOf(context, application).some(isOpenedBy);
}

function* takeProject({ source, tree }: Context, { folder, paths, ignored }: Survey): Generator<Need> {
  const leadsToFolderElsewhere = (path: ImagePath) => {
    const target = source.lookup(path)?.type === 'symlink' ? resolve(source, path) : undefined;
    return target?.node.type === 'directory' && !isWithin(target.path, folder) && !isWithin(folder, target.path);
  };
  const evidence = `project ${folder}`;
  yield { files: [folder, ...paths], confidence: 'declared', evidence };
  yield { trees: paths.filter(leadsToFolderElsewhere), confidence: 'likely', evidence };

  const names = ignored.filter((path) => !tree.lookup(path) && !/\/(Dockerfile|README|LICENSE|\.env)[^/]*$/.test(path));
  if (names.length === 0) return;
  const listed = listSome(
    names.map((path) => (parentOf(path) === folder ? nameOf(path) : path)),
    5,
  );
  yield { hint: `left out of ${folder}, as its .dockerignore says: ${listed}; --include brings what is needed` };
}
