import type { Settings } from '../../image/settings.js';
import { seeThroughShims } from '../../loader/shims.js';
import type { Environment } from '../../loader/types.js';
import type { SourceOptions } from '../../options/source.js';
import type { PipelineSettings } from '../../pipeline/settings.js';
import { sourceEnvironment } from '../../pipeline/source.js';
import { hostRoot } from '../../root/host-root.js';
import { hostPath, imagePath, isWithin } from '../../root/paths.js';
import { realPathToBe, resolveFolder } from '../../root/resolve.js';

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

/** What the rules have to know of this machine: our variables, and the places in the source that we write to. */
export function surroundings({ root }: Environment, { image, output }: PipelineSettings) {
  const { folder = '/' } = root;
  const { report, sbom, saveTrace, seccomp, apparmor } = output;
  const destinations = [...image.folders, ...image.images].flatMap((each) => ('path' in each ? each.path : []));
  const machine = hostRoot();
  const written = [...destinations, image.dockerfile, report, sbom, saveTrace, seccomp, apparmor].flatMap((each) =>
    each === undefined ? [] : (realPathToBe(machine, hostPath(each)) ?? []),
  );
  return {
    inherited: folder === '/' ? process.env : {},
    outputs: written.filter((path) => isWithin(path, folder)).map((path) => imagePath(path.slice(folder.length))),
  };
}
