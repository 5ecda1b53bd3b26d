import { fromFolder, type ImagePath, nameOf } from '../../root/paths.js';
import type { Root } from '../../root/root.js';
import { childrenOf } from '../evidence/files.js';
import type { Ecosystem, Host, Runtime } from './ecosystem.js';
import type { Application, ApplicationNeed, Place } from './language.js';
import { needsOf } from './node-modules.js';
import { manifestOf, resolveModule } from './node-packages.js';
import { runBy } from './node-tasks.js';

const PRELOADS = /^(-r|--require|--import|--preload)$/;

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
    built: /^\.(next|nuxt|output|svelte-kit|yarn|pnp\..*)$/,
    modulePath: ['NODE_PATH'],
    variables: ['DENO_DIR', 'COREPACK_HOME'],
    spawning: {
      needs: /child_process|execa|Bun\.spawn|Deno\.Command/,
      direct: /\b(?:execFile(?:Sync|Async)?|spawn(?:Sync)?|execa(?:Sync)?|Deno\.Command)/,
      shell: /(?:(?<![.\w])|\b(?:cp|\w*child_process\w*|childProcess)(?:['"]\))?\.)exec(?:Sync|Async|Promise|P)?\)?/,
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
  return { name: 'Node.js', paths: [], isEmbedded, needsOf: nameOf(program.path) === 'deno' ? needsOfDeno : needsOf };
}

/** Deno keeps what it has fetched in a folder of its own. */
function* needsOfDeno(application: Application): Generator<ApplicationNeed> {
  const { root, variables } = application;
  const store = variables.get('DENO_DIR') ?? `${variables.get('HOME') ?? '/root'}/.cache/deno`;
  yield* needsOf(application);
  yield { modules: childrenOf(root, store, /^(remote|deps|npm|registries)$/) };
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
  const operands = args.filter((word, at) => !word.startsWith('-') && !PRELOADS.test(args[at - 1] ?? ''));
  const preloaded = args.filter((word, at) => word.startsWith('.') && PRELOADS.test(args[at - 1] ?? ''));
  const find = (word: string) => resolveModule(root, fromFolder(workingFolder, word)) ?? [];
  return [...operands.flatMap(find).slice(0, 1), ...preloaded.flatMap(find)];
}
