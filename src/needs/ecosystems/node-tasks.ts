// What the package managers and task runners of Node.js, bun and Deno start.
import { join } from 'shlex';
import { fromFolder, type ImagePath, imagePath, nameOf } from '../../root/paths.js';
import { resolveFile, resolveFolder } from '../../root/resolve.js';
import type { Root } from '../../root/root.js';
import { walk } from '../../root/walk.js';
import { ancestorsOf } from '../evidence/files.js';
import { readManifest } from '../evidence/json.js';
import type { Delegated, Place } from './language.js';
import { manifestOf } from './node-packages.js';

interface DenoSettings {
  readonly tasks: Readonly<Record<string, { readonly command?: unknown } | null>>;
}

/** The options that say in which folder, or for which member of a workspace, a script is run. */
const CHOOSES = /^(--prefix|--cwd|--dir|-C|--workspace|-w|--filter|-F|workspace)$/;
const MAX_MEMBER_DEPTH = 3;

/** `npm start`, `pnpm --filter api run serve`, `npx tool`, `deno task dev`, `node --run start`. */
export function runBy(tool: string, args: readonly string[], place: Place): Delegated | undefined {
  const isRunner = /^(npm|npx|pnpm|yarn|bunx?)$/.test(tool);
  if (!isRunner && args[0] !== { deno: 'task', node: '--run' }[tool]) return undefined;
  const { root, variables, workingFolder } = place;
  const words = args.flatMap((word) => /^(--\w+)=(.*)/.exec(word)?.slice(1) ?? word);
  const at = words.findIndex((word) => CHOOSES.test(word));
  const folder = (at >= 0 && chosenFolder(place, words[at + 1] ?? '')) || imagePath(workingFolder);
  const own = words.filter((_, index) => at < 0 || index < at || index > at + 1);
  const [verb = '', ...rest] = own.slice(own.findIndex((word) => !word.startsWith('-')));

  const path = [folder, ...ancestorsOf(folder)].flatMap(
    (each) => resolveFolder(root, `${each}/node_modules/.bin`) ?? [],
  );
  // Corepack keeps the package managers that it stands in for.
  const corepack = variables.get('COREPACK_HOME') ?? `${variables.get('HOME') ?? '/root'}/.cache/node/corepack`;
  const files = [`${workingFolder}/package.json`, `${workingFolder}/pnpm-workspace.yaml`, `${folder}/package.json`];
  const common = { folder, path, trees: /^(pnpm|yarn)$/.test(tool) ? [...files, corepack] : files };
  if (tool.endsWith('x') || verb === 'exec')
    return { ...common, lines: [join(verb === 'exec' ? rest : [verb, ...rest])], usesShell: true };

  const [name, ...passed] = /^(run(-script)?|task)$/.test(verb)
    ? rest.filter((word) => word !== '--silent')
    : [verb, ...rest];
  const scripts = { ...manifestOf(root, folder).scripts, ...(tool === 'deno' && tasksIn(root, folder)) };
  const fallback =
    name === 'start' && resolveFile(root, `${folder}/server.js`)
      ? 'node server.js'
      : path.some((each) => resolveFile(root, `${each}/${name}`)) && name;
  const main = scripts[`${name}`] ?? fallback;
  const full = typeof main === 'string' && `${main} ${join(passed.filter((word) => word !== '--'))}`;
  const lines = [scripts[`pre${name}`], full, scripts[`post${name}`]].filter((line) => typeof line === 'string');
  if (lines.length > 0) return { ...common, lines, usesShell: tool !== 'deno' };
  // bun and Deno also run files, and the other words are commands of the tool's own.
  if (/^(bun|deno)$/.test(tool) || !/^(start|run(-script)?)$/.test(verb) || name === undefined) return undefined;
  const manifest = `${folder === '/' ? '' : folder}/package.json`;
  const cause = !resolveFile(root, manifest)
    ? 'does not exist'
    : readManifest(root, manifest)
      ? 'has none'
      : 'is not JSON';
  return { lines, warning: `the command names the script ${name}, but ${manifest} ${cause}` };
}

/** A folder by its path, or a workspace's member by its name. */
function chosenFolder({ root, workingFolder }: Place, word: string): ImagePath | undefined {
  const top = imagePath(workingFolder);
  const spelled = resolveFolder(root, fromFolder(top, word));
  if (spelled || top === '/') return spelled;
  const mayBeMember = ({ path, node }: { path: string; node: { type: string } }) =>
    node.type === 'directory' &&
    !/^(\.|node_modules$)/.test(nameOf(path)) &&
    path.slice(top.length + 1).split('/').length <= MAX_MEMBER_DEPTH;
  const isCalled = (name: unknown) => name === word || String(name).endsWith(`/${word}`);
  return [...walk(root, top, mayBeMember)].find(({ path }) => isCalled(manifestOf(root, path).name))?.path;
}

/** A task of Deno's is a line, or an object with one. */
function tasksIn(root: Root, folder: string): Record<string, unknown> {
  const [settings] = ['deno.json', 'deno.jsonc'].flatMap(
    (name) => readManifest<DenoSettings>(root, `${folder}/${name}`) ?? [],
  );
  return Object.fromEntries(Object.entries(settings?.tasks ?? {}).map(([name, task]) => [name, task?.command ?? task]));
}
