// Version managers (pyenv, rbenv, nodenv, asdf, mise and their like) put a folder of shims on PATH. A shim starts the
// manager, which chooses among the installed versions. An image wants only the chosen one.
import { type ImagePath, nameOf, parentOf, TOP } from '../root/paths.js';
import { readText } from '../root/read.js';
import { listFolder, resolveFile } from '../root/resolve.js';
import { newLink, type Root } from '../root/root.js';
import { findCommand } from './exec.js';
import type { Environment } from './types.js';

const SHIM = /^(.+)\/shims\/([^/]+)$/;
const VERSION_FILE = /^\.(\w+-version|tool-versions)$|^\.?mise\.toml$/;

interface Installation {
  readonly version: string;
  readonly program: string;
}

/** The root with each shim shown as a link to the program that it would run. `variables` may choose a version. */
export function seeThroughShims(environment: Environment, variables: NodeJS.Dict<string>): Root {
  const { root } = environment;
  return {
    ...root,
    lookup(path) {
      const node = root.lookup(path);
      const program = node && path.includes('/shims/') ? chosenFor(environment, variables, path) : undefined;
      return program === undefined ? node : newLink(program);
    },
  };
}

/** The programs that a shim chooses among. Nothing, if it is no shim. */
export function installationsBehind(root: Root, shim: string): Installation[] {
  const [, manager, name] = SHIM.exec(shim) ?? [];
  if (manager === undefined) return [];
  const tools = listFolder(root, `${manager}/installs`).map((tool) => `${manager}/installs/${tool}`);
  return [`${manager}/versions`, ...tools]
    .flatMap((folder) =>
      listFolder(root, folder).map((version) => ({ version, program: `${folder}/${version}/bin/${name}` })),
    )
    .filter(({ program }) => resolveFile(root, program));
}

function chosenFor(environment: Environment, variables: NodeJS.Dict<string>, shim: ImagePath): string | undefined {
  const { root, workingFolder, commandPath } = environment;
  const installed = installationsBehind(root, shim);
  if (installed.length === 0) return undefined;

  const manager = parentOf(parentOf(shim));
  const choices = [
    variables[`${nameOf(manager).replace(/^\./, '').toUpperCase()}_VERSION`],
    ...versionFilesAbove(root, workingFolder as ImagePath).map((path) => readText(root, path)),
    readText(root, `${manager}/version`),
    readText(root, `${parentOf(manager)}/.tool-versions`),
    readText(root, `${parentOf(parentOf(parentOf(manager)))}/.config/mise/config.toml`),
    // Those that keep a global choice in a file of their own fall back on the system's program.
    root.lookup(`${manager}/versions` as ImagePath) && 'system',
  ];
  for (const wanted of choices.flatMap((text) => text?.replace(/#.*/g, '').match(/[\w.+-]+/g) ?? [])) {
    const others = commandPath.filter((folder) => !/\/shims\/?$/.test(folder));
    if (wanted === 'system') return findCommand({ ...environment, commandPath: others }, nameOf(shim));
    const matches = installed
      .filter(({ version }) => version.startsWith(`${wanted}.`))
      .sort((a, b) => a.version.localeCompare(b.version, 'en', { numeric: true }));
    const chosen = installed.find(({ version }) => version === wanted) ?? matches.at(-1);
    if (chosen) return chosen.program;
  }
  return installed.length === 1 ? installed[0]?.program : undefined;
}

/** Nearest first. */
function versionFilesAbove(root: Root, folder: ImagePath): string[] {
  const here = listFolder(root, folder).flatMap((name) => (VERSION_FILE.test(name) ? `${folder}/${name}` : []));
  return folder === TOP ? here : [...here, ...versionFilesAbove(root, parentOf(folder))];
}
