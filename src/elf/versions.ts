import { DT, type Dynamic } from './dynamic.js';

/** Symbol versions that a file needs, by the library that must define them. */
export type VersionNeeds = ReadonlyMap<string, readonly string[]>;

const MAX_RECORDS = 4096;
const VER_FLG_WEAK = 0x2;

export function parseVersionNeeds(dynamic: Dynamic): VersionNeeds {
  const { reader } = dynamic;
  const needs = new Map<string, string[]>();
  const budget = { records: MAX_RECORDS };
  for (const { at, record } of chain(dynamic, dynamic.offset(DT.VERNEED, 'version needs'), 16, budget)) {
    const versions = chain(dynamic, at + reader.u32(record, 8), 16, budget)
      .filter((version) => !(reader.u16(version.record, 4) & VER_FLG_WEAK))
      .map((version) => dynamic.string(reader.u32(version.record, 8)));
    needs.set(dynamic.string(reader.u32(record, 4)), versions);
  }
  return needs;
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
