import { DT, type Dynamic } from './dynamic.js';

/** Symbol versions that a file needs, by the library that must define them. */
export type VersionNeeds = ReadonlyMap<string, readonly string[]>;

const MAX_RECORDS = 4096;
const VER_FLG_WEAK = 0x2;
/** Before 2.34, glibc's functions were spread over these. */
const IN_LIBC = /^(ld[-\d.]|lib(c|m|dl|rt|util|anl|nsl|pthread|resolv)\.so)/;

export function parseVersionNeeds(dynamic: Dynamic): VersionNeeds {
  const { reader } = dynamic;
  const needs = new Map<string, string[]>();
  for (const { library, versions } of libraryNeeds(dynamic)) {
    const strong = versions.filter((record) => !(reader.u16(record, 4) & VER_FLG_WEAK));
    needs.set(
      library,
      strong.map((record) => dynamic.string(reader.u32(record, 8))),
    );
  }
  return needs;
}

/** The numbers by which symbols refer to a version of some library other than libc. */
export function parseForeignVersions(dynamic: Dynamic): ReadonlySet<number> {
  const { reader } = dynamic;
  const foreign = libraryNeeds(dynamic, (library) => !IN_LIBC.test(library));
  return new Set(foreign.flatMap(({ versions }) => versions.map((record) => reader.u16(record, 6))));
}

export function parseVersionDefinitions(dynamic: Dynamic): ReadonlySet<string> {
  const { reader } = dynamic;
  const records = chain(dynamic, dynamic.offset(DT.VERDEF, 'version definitions'), 20, { records: MAX_RECORDS });
  const names = records.map(({ at, record }) => reader.table(at + reader.u32(record, 12), 4, 'version name'));
  return new Set(names.map((name) => dynamic.string(reader.u32(name, 0))));
}

/** The highest `GLIBC_x.y` among the needs, as `x.y`. */
export function newestGlibc(needs: Iterable<VersionNeeds>): string | undefined {
  const names = [...needs].flatMap((need) => [...need.values()].flat());
  const numbers = names.flatMap((name) => /^GLIBC_(\d+(?:\.\d+)+)$/.exec(name)?.[1] ?? []);
  const rank = (version: string) => version.replace(/\d+/g, (part) => part.padStart(5, '0'));
  return numbers.sort((a, b) => (rank(a) < rank(b) ? -1 : 1)).at(-1);
}

function libraryNeeds(dynamic: Dynamic, isWanted = (_library: string) => true) {
  const { reader } = dynamic;
  const budget = { records: MAX_RECORDS };
  return chain(dynamic, dynamic.offset(DT.VERNEED, 'version needs'), 16, budget).flatMap(({ at, record }) => {
    const library = dynamic.string(reader.u32(record, 4));
    if (!isWanted(library)) return [];
    return { library, versions: chain(dynamic, at + reader.u32(record, 8), 16, budget).map((each) => each.record) };
  });
}

/** Each record ends with the distance to the next one, or 0. */
function chain({ reader }: Dynamic, first: number | undefined, size: number, budget: { records: number }) {
  const records: { at: number; record: DataView }[] = [];
  for (let at = first; at !== undefined; ) {
    if (budget.records-- === 0) throw reader.damaged('it has impossibly many symbol versions');
    const record = reader.table(at, size, 'version table');
    records.push({ at, record });
    const step = reader.u32(record, size - 4);
    at = step === 0 ? undefined : at + step;
  }
  return records;
}
