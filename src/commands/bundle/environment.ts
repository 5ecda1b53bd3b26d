import type { Settings } from '../../image/settings.js';
import { seeThroughShims } from '../../loader/shims.js';
import type { Environment } from '../../loader/types.js';
import type { SourceOptions } from '../../options/source.js';
import { sourceEnvironment } from '../../pipeline/source.js';
import { imagePath } from '../../root/paths.js';
import { resolveFolder } from '../../root/resolve.js';

/** Where the inputs are looked for: first where the image's own settings say, since that is where it will look. */
export function applicationEnvironment(options: SourceOptions, { env, workdir }: Settings): Environment {
  const source = sourceEnvironment(options);
  const isHere = source.root.folder === '/';
  const foldersIn = (name: string) =>
    env
      ?.get(name)
      ?.split(':')
      .filter((folder) => folder.startsWith('/')) ?? [];
  const environment = {
    ...source,
    commandPath: [...new Set([...foldersIn('PATH'), ...source.commandPath])],
    libraryPath: [...source.libraryPath, ...foldersIn('LD_LIBRARY_PATH')],
  };
  const variables = { ...(isHere && process.env), ...Object.fromEntries(env ?? []) };
  const workingFolder = (workdir && resolveFolder(source.root, imagePath(workdir))) || source.workingFolder;
  return { ...environment, root: seeThroughShims({ ...environment, workingFolder }, variables) };
}
