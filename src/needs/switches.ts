import { BundleError } from '../core/error.js';
import { nearest } from '../core/wording.js';

const SWITCH_NAMES = [
  'nss',
  'unwind',
  'certs',
  'terminfo',
  'tmp',
  'data',
  'app',
  'package-db',
  'tzdata',
  'locale',
  'gconv',
  'fonts',
  'licenses',
  'shell',
] as const;

export type SwitchName = (typeof SWITCH_NAMES)[number];

/** A rule that is `auto` acts on evidence. */
export type Switches = Readonly<Record<SwitchName, 'on' | 'off' | 'auto'>>;

/** Reads `--with` and `--without`. A rule's own name counts for more than `all`. */
export function parseSwitches(on: readonly string[], off: readonly string[]): Switches {
  const [wanted, unwanted] = [parseNames('--with', on), parseNames('--without', off)];
  const both = [...wanted].find((name) => unwanted.has(name));
  if (both) throw new BundleError('USAGE', `cannot use both --with ${both} and --without ${both}`);
  const stateOf = (name: string) => (wanted.has(name) ? 'on' : unwanted.has(name) ? 'off' : undefined);
  return Object.fromEntries(SWITCH_NAMES.map((name) => [name, stateOf(name) ?? stateOf('all') ?? 'auto'])) as Switches;
}

export function splitList(list: string): string[] {
  return list.split(/[\s,]+/).filter(Boolean);
}

function parseNames(flag: string, lists: readonly string[]): Set<string> {
  const known: readonly string[] = [...SWITCH_NAMES, 'all'];
  const names = new Set(lists.flatMap(splitList));
  for (const name of names) {
    if (known.includes(name)) continue;
    const near = nearest(name, known);
    throw new BundleError('USAGE', `cannot use ${flag} ${name}: there is no such rule`, {
      hint: near ? `did you mean ${near}?` : `choose from ${known.join(', ')}`,
    });
  }
  return names;
}
