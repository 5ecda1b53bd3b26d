import { notesOf } from '../../elf/facts.js';
import { findLibrary, firstImport, sonameOf } from '../evidence/objects.js';
import { sonamesIn } from '../evidence/strings.js';
import type { Rule } from '../rule.js';

const NT_FDO_DLOPEN = 0x407c0c0a;
/** A segment no larger than a build ID's note has no room for this one. */
const USUAL_NOTES = 36;
/** A container engine mounts the host's own GPU drivers, and libc's parts have rules of their own. */
const NOT_OURS_TO_LOAD = /^lib(cuda|nv|GL|EGL|OpenCL|OpenGL|vulkan|amf|c\.so|gcc_s|nss_|idn2|pthread|dl\.|m\.so|rt\.)/;

/** A program that calls dlopen and has a library's name in it. */
export const dlopenNames: Rule = {
  id: 'system/dlopen-names',
  switch: 'data',
  about: ['program'],
  *find({ object }) {
    if (!firstImport(object, ['dlopen'])) return;
    const linked = new Set([sonameOf(object), ...object.map.objects.map(({ elf }) => elf.soname)]);
    for (const library of sonamesIn(object).filter((name) => !linked.has(name) && !NOT_OURS_TO_LOAD.test(name)))
      yield { library, caller: object, confidence: 'likely', evidence: 'dlopen' };
  },
};

/** Libraries that an object declares in `.note.dlopen`. Of each group's names, the first that is found will do. */
export const dlopenNotes: Rule = {
  id: 'system/dlopen-notes',
  switch: 'data',
  about: ['elf'],
  *find({ object }) {
    if (!object.elf.segments.some(({ type, size }) => type === 'note' && size > USUAL_NOTES)) return;
    const notes = notesOf(object).filter(({ owner, type }) => owner === 'FDO' && type === NT_FDO_DLOPEN);
    for (const names of notes.flatMap(({ data }) => parseDlopenNote(data))) {
      const library = names.find((name) => findLibrary(object, name));
      if (library) yield { library, caller: object, confidence: 'declared', evidence: '.note.dlopen' };
      else yield { info: `${object.path} can load ${names.join(' or ')}, which the source does not have` };
    }
  },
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
