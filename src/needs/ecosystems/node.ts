import { join } from 'shlex';
import { fromFolder, type ImagePath, nameOf } from '../../root/paths.js';
import { resolveFile } from '../../root/resolve.js';
import type { Root } from '../../root/root.js';
import type { Ecosystem, Host, Runtime } from './ecosystem.js';
import type { Delegated, Place } from './language.js';
import { manifestOf, needsOf, resolveModule } from './node-modules.js';

/** Node.js, and the runtimes that take its projects as they are. */
export const node: Ecosystem = {
  id: 'node',
  program: /^(node(js)?|bun(\.exe)?|deno)$/,
  moduleFolders: { anywhere: /node_modules/, share: /nodejs/, lib: /nodejs/ },
  ownFolder: /^node_modules$/,
  locate,
  language: {
    sources: /\.([cm]?[jt]s|[jt]sx)$/,
    manifests: /^(package\.json|deno\.jsonc?)$/,
    conventions: /^(package\.json|config)$/,
    built: /^\.(next|nuxt|output|svelte-kit|yarn)$/,
    modulePath: ['NODE_PATH'],
    spawning: {
      needs: /child_process|execa|Bun\.spawn|Deno\.Command/,
      direct: /\b(?:execFile(?:Sync|Async)?|spawn(?:Sync)?|execa(?:Sync)?|Deno\.Command)/,
      shell: /(?:(?<![.\w])|\b(?:cp|child_process|childProcess)(?:['"]\))?\.)exec(?:Sync|Async)?/,
    },
    isInstalled: (_, folder) => nameOf(folder) === 'node_modules',
    isProject,
    startersOf,
    entriesIn,
    runBy,
  },
};

/** Its standard library is inside it. */
function locate({ program }: Host): Runtime {
  // Debian's node has parts of itself in packages that it depends on.
  const isEmbedded = program.object.loaded.needs.some(({ name }) => name.startsWith('libnode'));
  return { name: 'Node.js', paths: [], isEmbedded, needsOf };
}

/** A compiler may leave a package.json in its output that only says what kind of modules are there. */
function isProject(root: Root, folder: ImagePath): boolean {
  const keys = Object.keys(manifestOf(root, folder));
  return keys.length !== 1 || keys[0] !== 'type';
}

function startersOf(file: ImagePath): string[][] {
  if (/\.[cm]?js$/.test(file)) return [['node'], ['bun']];
  return /\.[cm]?ts$/.test(file) ? [['bun'], ['node']] : [];
}

/** `node dist/main`, `node .` */
function entriesIn(args: readonly string[], { root, workingFolder }: Place): string[] {
  const operands = args.filter((word) => !word.startsWith('-'));
  return operands.flatMap((word) => resolveModule(root, fromFolder(workingFolder, word)) ?? []).slice(0, 1);
}

/** `npm start`, `pnpm run serve`, `npx tool`. */
function runBy(tool: string, args: readonly string[], { root, workingFolder }: Place): Delegated | undefined {
  if (!/^(npm|npx|pnpm|yarn|bunx?)$/.test(tool)) return undefined;
  const path = [`${workingFolder}/node_modules/.bin`];
  const [verb = '', ...rest] = args.filter((word) => !word.startsWith('-'));
  if (tool.endsWith('x') || verb === 'exec')
    return { lines: [join(verb === 'exec' ? rest : [verb, ...rest])], path, usesShell: true };

  const name = /^run(-script)?$/.test(verb) ? rest[0] : verb;
  const { scripts = {} } = manifestOf(root, workingFolder);
  const fallback = name === 'start' && resolveFile(root, `${workingFolder}/server.js`) ? 'node server.js' : undefined;
  const lines = [scripts[`pre${name}`], scripts[`${name}`] ?? fallback, scripts[`post${name}`]];
  const found = lines.filter((line) => typeof line === 'string');
  return { lines: found, path, usesShell: found.length > 0 };
}
