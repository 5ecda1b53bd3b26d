// An application's own code, read for what it spells out.
import { type ImagePath, isWithin, parentOf } from '../../root/paths.js';
import { everythingIn } from '../../root/walk.js';
import type { Constants } from '../ecosystems/language.js';
import { constantsIn } from '../evidence/source-text.js';
import { scriptAt } from '../evidence/strings.js';
import { isModule } from '../layout.js';
import type { Context } from '../rule.js';
import type { Surveyed } from './application.js';

export interface Code extends Constants {
  readonly path: ImagePath;
}

const THIRD_PARTY = /\/(vendor|node_modules|local\/lib|lua_modules|deps|_build)\//;

const known = new WeakMap<Surveyed, Code[]>();

/** Its projects' code, and whatever its imports have brought from beside a script that has no project. */
export function codeOf(context: Context, application: Surveyed): Code[] {
  const { root, language, sources, installedCode } = application;
  const read = (path: ImagePath): Code[] => {
    const compiled = language?.readCompiled?.(root, path);
    const text = compiled ? '' : scriptAt(root, path);
    return text.includes('\0') ? [] : [{ path, ...(compiled ?? constantsIn(text, language?.spawning)) }];
  };
  const paths = () => [...[...sources, ...importedBeside(context, application)].filter(isOwn), ...installedCode];
  const code = known.get(application) ?? [...new Set(paths())].flatMap(read);
  known.set(application, code);
  return code;
}

function isOwn(path: ImagePath): boolean {
  return !isModule(path) && !THIRD_PARTY.test(path);
}

function importedBeside({ tree }: Context, { language, entries, folders, workingFolder }: Surveyed): ImagePath[] {
  if (folders.length > 0 || !language) return [];
  const near = [workingFolder, ...entries.map(parentOf)];
  return everythingIn(tree).flatMap(({ path, node }) => {
    const isImported = node.reason.ruleId?.endsWith('/imports') && language.sources.test(path);
    const isNear =
      isImported &&
      near.some((folder) => isWithin(path, folder) && (folder !== '/' || !/^\/(usr|var|opt)\//.test(path)));
    return isNear ? path : [];
  });
}
