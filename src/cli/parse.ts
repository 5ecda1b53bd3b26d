// yargs lays out the help, but cannot read our command lines. It takes magicpak's `-ifoo` for four flags, and it cannot
// let one option have a value that begins with a hyphen while it refuses that for another.
import { BundleError } from '../core/error.js';
import { nearest } from '../core/wording.js';
import { flagOf, type Option, type OptionGroup } from '../options/declare.js';

const ARITY: Readonly<Record<Option['kind'], number>> = {
  flag: 0,
  text: 1,
  verbatim: 1,
  list: 1,
  verbatimList: 1,
  pairs: 2,
  seconds: 1,
  size: 1,
};

/** Splits a command line into operands, and option values under the library's names. Values stay the text that was typed. */
export function parseArguments(args: readonly string[], declared: OptionGroup) {
  const given = new Map<string, { option: Option; words: string[] }>();
  const rest = args.toReversed();
  const operands: string[] = [];
  for (let word = rest.pop(); word !== undefined && word !== '--'; word = rest.pop()) {
    const [, long, short, tail] = /^(?:(--[^=]+)|(-[^-]))(.*)$/s.exec(word) ?? [];
    if (tail === undefined) {
      operands.push(word);
      continue;
    }
    const [key, option] = lookUp(long ?? short ?? word, declared);
    const { kind, value = 'a value' } = option;
    const flag = flagOf(key);
    const values = kind !== 'flag' && tail ? [tail.replace(/^=/, '')] : [];
    if (kind === 'flag' && tail.startsWith('=')) throw new BundleError('USAGE', `${flag} takes no value`);
    if (kind === 'flag' && tail) rest.push(`-${tail}`);
    while (values.length < ARITY[kind]) {
      const next = rest.pop();
      if (next === undefined || (/^-./.test(next) && !kind.startsWith('verbatim'))) {
        const hint = next && `if ${next} is meant as its value, write ${flag}=${next}`;
        throw new BundleError('USAGE', `${flag} needs ${value}`, { hint });
      }
      values.push(next);
    }
    const words = given.get(key)?.words ?? [];
    words.push(...values);
    given.set(key, { option, words });
  }
  return {
    operands: [...operands, ...rest.reverse()],
    values: Object.fromEntries([...given].map(([key, { option, words }]) => [key, toValue(key, option, words)])),
  };
}

function lookUp(typed: string, declared: OptionGroup): [key: string, Option] {
  const keys = Object.keys(declared);
  const found = Object.entries(declared).find(([key, { alias }]) => typed === flagOf(key) || typed.slice(1) === alias);
  if (found) return found;
  const flags = keys.map(flagOf);
  const meant = typed.length > 3 ? (nearest(typed, flags) ?? flags.find((flag) => flag.startsWith(typed))) : undefined;
  throw new BundleError('USAGE', `unknown option ${typed}`, {
    hint: meant ? `did you mean ${meant}?` : '--help lists the options',
  });
}

function toValue(key: string, { kind, choices }: Option, words: string[]): unknown {
  if (kind === 'flag') return true;
  if (kind === 'list' || kind === 'verbatimList') return words;
  if (kind === 'pairs') return words.flatMap((word, at) => (at % 2 ? [] : [[word, words[at + 1]]]));
  if (new Set(words).size > 1) throw new BundleError('USAGE', `${flagOf(key)} can be given only once`);
  const [text = ''] = words;
  if (kind === 'seconds') return /^\d*\.?\d+$/.test(text) ? Number(text) : text;
  return choices?.find((choice) => choice === text.toLowerCase()) ?? text;
}
