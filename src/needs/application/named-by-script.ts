// What an interpreted application names outside its project, or beside a script that has none.
import { childOf, type ImagePath, isWithin, parentOf } from '../../root/paths.js';
import { resolveFile } from '../../root/resolve.js';
import { isShellScript } from '../evidence/shell-script.js';
import { scriptAt } from '../evidence/strings.js';
import { isCommand, isModule } from '../layout.js';
import type { Context, Need, Rule, Target } from '../rule.js';
import { applicationOf, type Surveyed } from './application.js';
import { codeOf } from './code.js';
import { takeData } from './data.js';
import { isOwnFolder, repositoryAround } from './folders.js';
import { NamedFiles, SETTINGS } from './named-files.js';
import { isAdded, placeOf, workingFolderOf } from './place.js';

/** What web frameworks in any language read without being told to. */
const CONVENTIONS = /^(templates|static|views|public)$/;
/** These describe other containers, or how this one is built. */
const NOT_ITS_SETTINGS = /(compose[\w.-]*|lock[\w.]*|(Docker|Container|Make|Jenkins)file|tsconfig[\w.]*)$|\/\.[^/]+\//;

export const namedByScript: Rule = {
  id: 'application/named-by-script',
  switch: 'app',
  about: ['script', 'interpreter', 'program'],
  *find(target, context) {
    const application = applicationOf(context, target);
    const isOwnShellScript = isShellScript(target) && !target.owner && !isModule(target.path);
    if (application) yield* namedByApplication(context, target, application);
    else if (isOwnShellScript) yield* namedByShellScript(context, target);
  },
};

function* namedByShellScript(context: Context, script: Target): Generator<Need> {
  const { root } = placeOf(context);
  const { working, own, above } = foldersOf(context, script, [script.path]);
  const words = scriptAt(root, script.path)
    .replace(/(^|\s)#.*/g, '$1')
    .split(/[\s;&|<>()"'=:,]+/);
  // A bare word is more often a command or a message.
  const isPlainFile = (word: string) =>
    own.some((folder) => isOwnFolder(context, folder) && resolveFile(root, `${folder}/${word}`));
  const paths = words.filter((word) => /[./]/.test(word) || isPlainFile(word));
  yield* new NamedFiles(context).in(paths, [...new Set([...working, ...own, ...above])], script.path, true);
}

function* namedByApplication(context: Context, target: Target, application: Surveyed): Generator<Need> {
  const { root, folders: projects, surveys, entries, isTool, language } = application;
  const { working, own, above } = foldersOf(context, target, isTool ? [] : entries);
  const isLoose = (folder: ImagePath) => !projects.some((each) => isWithin(folder, each));
  const near = [...new Set([...working, ...(projects.length > 0 ? [] : own)])].filter(isLoose);
  const around = projects.length > 0 ? projects.flatMap((each) => repositoryAround(context, each)) : above;
  const named = new NamedFiles(
    context,
    surveys.flatMap(({ ignored }) => ignored),
  );

  for (const { path, literals, climbs } of codeOf(context, application)) {
    if (isAdded(context, path)) continue;
    yield* named.in(literals, [...near, ...(climbs || projects.length === 0 ? around : [])], path);
    // From a project's code, only a path can lead out of it, or into what was passed over.
    const paths = literals.filter((each) => /.\//.test(each));
    yield* named.in(paths, [...new Set([parentOf(path), ...projects])], path);
  }
  for (const { folder, paths } of surveys) {
    const isSettings = (path: string) =>
      SETTINGS.test(path) && !NOT_ITS_SETTINGS.test(path) && path.split('/').length <= 4;
    for (const path of paths.filter((each) => isSettings(each.slice(folder.length))))
      yield* named.inSettings(path, [parentOf(path)], (word) => /^(\.\.\/|\/\w[^/]*\/\w)/.test(word));
  }

  if (application.sources.length === 0) return;
  const isExpected = (name: string) => CONVENTIONS.test(name) || language?.conventions?.test(name);
  for (const folder of near) {
    for (const path of root.list(folder).flatMap((name) => (isExpected(name) ? childOf(folder, name) : []))) {
      yield takeData(context, path, { confidence: 'likely', evidence: 'its usual name' });
      yield* named.inSettings(path, near, (word) => word.includes('/'));
    }
  }
}

function foldersOf(context: Context, target: Target, scripts: readonly ImagePath[]) {
  const own = scripts.filter((path) => !isCommand(path) && !isModule(path) && !isAdded(context, path)).map(parentOf);
  const above = own.map(parentOf).filter((folder) => isOwnFolder(context, folder));
  return { working: [workingFolderOf(context, target) ?? []].flat(), own: [...new Set(own)], above };
}
