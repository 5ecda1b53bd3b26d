import { flagFor } from '../../core/flag.js';
import { count, listSome } from '../../core/wording.js';
import { type ImagePath, nameOf } from '../../root/paths.js';
import type { Located } from '../../root/resolve.js';
import { walk } from '../../root/walk.js';
import { isCommand, isOfTheBuilder, isPublicLibrary, isRuntimeFile, switchFor, unitOf } from '../layout.js';
import type { Context, ImageRule } from '../rule.js';
import { installedIn, isLeftover, ownTopOf } from './places.js';

const MOST_NAMED = 10;
/** An installation generates these, or a running system does. */
const GENERATED =
  /^\/(etc\/(alternatives|ssl|fonts)|tmp|run|var\/(cache|log|tmp)|usr\/share\/(mime|fonts|icons))(\/|$)/;
const CONTENT = /^\/(opt|srv|usr\/share)\//;
/** An application may have been copied right into these. All else in them belongs to others. */
const OPEN_GROUND = /^\/(root|opt|srv|home\/[^/]+)?$/;

/** One warning for all folders that the run used some of, and that have lost files which no package owns. */
export const partlyKept: ImageRule = {
  id: 'slim/partly-kept',
  switch: 'app',
  evenIfOff: true,
  *find(_, context) {
    const { traced } = context;
    if (!context.keepAccounts || !traced) return;
    const isInstalled = installedIn(context);
    const used = [...traced.folders].filter((folder) => !isInstalled(folder));
    const tops = new Set(used.flatMap((folder) => topOf(context, folder) ?? []));
    const losses = [...tops].sort().flatMap((folder) => {
      const lost = lostFrom(context, folder, (path) => isInstalled(path) || tops.has(path));
      return lost[0] ? { folder, first: lost[0], size: lost.length } : [];
    });
    const [example] = losses;
    if (!example) return;
    const named = losses.map(({ folder, first, size }) => {
      const name = first.slice(folder.length).replace(/^\//, '');
      return `${folder} (without ${name}${size > 1 ? ` and ${count(size - 1, 'other file')}` : ''})`;
    });
    const flag = flagFor('--include-path', OPEN_GROUND.test(example.folder) ? example.first : example.folder);
    yield { warning: `kept only what the run used of ${listSome(named, MOST_NAMED)}; to keep more, add ${flag}` };
  },
};

function topOf(context: Context, folder: ImagePath): ImagePath | undefined {
  if (GENERATED.test(folder) || switchFor(folder) || isOfTheBuilder(folder)) return undefined;
  if (OPEN_GROUND.test(folder)) return folder;
  // What no package owns in a package's folder was generated there, unless that is a folder of content.
  return ownTopOf(context, folder) ?? (CONTENT.test(folder) ? unitOf(folder) : undefined);
}

function lostFrom(context: Context, top: ImagePath, isOthers: (path: ImagePath) => boolean): ImagePath[] {
  const { source, tree, database, isExcluded } = context;
  const isLoose = OPEN_GROUND.test(top);
  const mayMatter = ({ path, node }: Located) =>
    !(isLoose && (node.type === 'directory' || nameOf(path).startsWith('.'))) &&
    ![isOthers, isExcluded, isCommand, isPublicLibrary].some((isSo) => isSo(path)) &&
    !isLeftover(context, path) &&
    isRuntimeFile(path);
  const lost = [...walk(source, top, mayMatter)].flatMap(({ path, node }) =>
    node.type === 'file' && !tree.lookup(path) ? path : [],
  );
  const owners = database.ownersOf(lost);
  return lost.filter((path) => !owners.has(path));
}
