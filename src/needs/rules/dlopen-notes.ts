import { notesOf } from '../../elf/facts.js';
import { addLibrary } from '../../plan/add.js';
import type { Rule } from '../context.js';

const NT_FDO_DLOPEN = 0x407c0c0a;
/** A segment no larger than a build ID's note has no room for this one. */
const USUAL_NOTES = 36;

/** Libraries that an object declares in `.note.dlopen`. Of each group's names, the first that is found will do. */
export const dlopenNotes: Rule = ({ plan, switches }, objects) => {
  if (plan.traced && switches.data === 'auto') return;
  for (const object of objects.filter(({ elf }) =>
    elf.segments.some(({ type, size }) => type === 'note' && size > USUAL_NOTES),
  )) {
    const notes = notesOf(object).filter(({ owner, type }) => owner === 'FDO' && type === NT_FDO_DLOPEN);
    for (const names of notes.flatMap(({ data }) => parseDlopenNote(data))) {
      const isFound = names.some((name) =>
        addLibrary(plan, name, object, { rule: 'data', detail: '.note.dlopen', by: object.path }),
      );
      if (!isFound) plan.job.info(`${object.path} can load ${names.join(' or ')}, which the source does not have`);
    }
  }
};

/** The sonames of each entry that is required or recommended. An entry that does not say is recommended. */
export function parseDlopenNote(data: Buffer): string[][] {
  let entries: unknown;
  try {
    entries = JSON.parse(data.toString().replace(/\0+$/, ''));
  } catch {
    return [];
  }
  const listed: readonly ({ soname?: unknown; priority?: unknown } | null)[] = Array.isArray(entries) ? entries : [];
  return listed.flatMap((entry) => {
    if (!Array.isArray(entry?.soname) || entry.priority === 'suggested') return [];
    return [entry.soname.filter((name: unknown): name is string => typeof name === 'string' && name !== '')];
  });
}
