// One run reads few of an application's files. The next request may need any of the others.
import { fromFolder, type ImagePath } from '../../root/paths.js';
import { resolve, resolveFolder } from '../../root/resolve.js';
import { isOwnFolder, projectOf } from '../application/folders.js';
import { isOfTheBuilder } from '../layout.js';
import type { Context, ImageRule, Need } from '../rule.js';
import { installedIn, interpretersThatRan, ownFilesOf, whole } from './places.js';

const USERS_HOME = /^\/home\/[^/]+$/;
/** They name a place, and not what is in it. */
const NOT_CONTENT = /^(PATH|HOME|PWD|TMP(DIR)?|\w*CACHE\w*)$/;

/** The working folder, the project of each program and script that ran, and the folders that the config names. */
export const applicationFolders: ImageRule = {
  id: 'slim/application',
  switch: 'app',
  *find(_, context) {
    const { source, traced, workdir = '/' } = context;
    if (!context.keepAccounts || !traced) return;
    const working = resolveFolder(source, workdir);
    if (working && (USERS_HOME.test(working) || isOwnFolder(context, working, true)))
      yield whole(context, workdir, 'the working folder');
    for (const project of projectsThatRan(context)) yield whole(context, project, "the application's folder");
    yield* namedByConfig(context);
  },
};

function projectsThatRan(context: Context): Set<ImagePath> {
  const languages = interpretersThatRan(context).flatMap(({ runtime }) => runtime.ecosystem.language ?? []);
  const projects = ownFilesOf(context).flatMap((path) => {
    const language = languages.find(({ sources }) => sources.test(path));
    const hasRun = language ? context.traced?.read.has(path) : context.traced?.executed.has(path);
    return (hasRun && projectOf(context, path, language)) || [];
  });
  // A tool's script may lie in a folder of installed modules, which the language's own rules choose from.
  return new Set(projects.filter((folder) => !languages.some((each) => each.isInstalled?.(context.source, folder))));
}

function* namedByConfig(context: Context): Generator<Need> {
  const { source, database, commands, variables, workdir = '/' } = context;
  const isInstalled = installedIn(context);
  const isOwn = (spelled: string) => {
    const found = resolve(source, spelled);
    if (!found || isInstalled(found.path) || isOfTheBuilder(found.path)) return false;
    return found.node.type === 'directory' ? isOwnFolder(context, found.path, true) : !database.ownerOf(found.path);
  };

  const words = commands.flat().flatMap((word) => word.split(/[\s=:,;"']+/));
  for (const path of words.filter((word) => word.includes('/')).map((word) => fromFolder(workdir, word))) {
    if (resolveFolder(source, path) && isOwn(path)) yield whole(context, path, 'named by the command');
  }
  for (const [name, value] of variables) {
    const trees = NOT_CONTENT.test(name) ? [] : (value.match(/(?<![\w./])\/[^\s:,;"']+/g) ?? []).filter(isOwn);
    // It may as well be a whole toolchain.
    if (trees.length > 0) yield { trees, confidence: 'guess', evidence: `$${name}`, isQuiet: true };
  }
}
