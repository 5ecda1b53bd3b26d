import { imageOf, type Plan } from '../plan/plan.js';
import { childOf } from '../root/paths.js';

/** A folder that a traced run used only some of. A branch that the run never took may need the rest. */
export interface PartlyUsedFolder {
  readonly folder: string;
  /** The names that are not in the image. A folder's ends in `/`. */
  readonly names: readonly string[];
}

/** Folders that all programs share. What else is in them says nothing about this one, and much about the builder. */
const SHARED =
  /^\/(etc|opt|srv|run|var|root|home(\/[^/]+)?|(var\/)?tmp|usr(\/local)?|(usr\/(local\/)?)?(s?bin|share|libexec|lib(32|64)?(\/[^/]+-linux-[^/]+)?))?$/;

export function findLeftOut(plan: Plan): PartlyUsedFolder[] {
  const { source, traced } = plan;
  const image = imageOf(plan);
  const folders = [...(traced?.folders ?? [])].filter((folder) => !SHARED.test(folder) && image.lookup(folder)).sort();
  return folders.flatMap((folder) => {
    const names = listIfAllowed(() => source.list(folder))
      .filter((name) => !image.lookup(childOf(folder, name)) && !name.startsWith('.elfbundle-'))
      .map((name) => (source.lookup(childOf(folder, name))?.type === 'directory' ? `${name}/` : name));
    return names.length > 0 ? { folder, names } : [];
  });
}

/** A folder may let us in without letting us list it. */
function listIfAllowed(list: () => readonly string[]): readonly string[] {
  try {
    return list();
  } catch {
    return [];
  }
}
