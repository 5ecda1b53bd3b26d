import yargsParser from 'yargs-parser';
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

/** Values stay the text that was typed. */
const LITERALLY = {
  'boolean-negation': false,
  'camel-case-expansion': false,
  'dot-notation': false,
  'nargs-eats-options': true,
  'parse-numbers': false,
  'parse-positional-numbers': false,
};

/** Splits a command line into operands, and option values under the library's names. */
export function parseArguments(args: readonly string[], declared: OptionGroup) {
  const words = [...longForms(args, declared)];
  const options = words.flatMap((word) => {
    const key = keyOf(word);
    return Object.hasOwn(declared, key) && declared[key] ? { key, name: word.slice(2), ...declared[key] } : [];
  });
  const parsed = yargsParser(words, {
    configuration: LITERALLY,
    narg: Object.fromEntries(options.map(({ name, kind }) => [name, ARITY[kind]])),
    string: options.filter(({ kind }) => kind !== 'flag').map(({ name }) => name),
    boolean: options.filter(({ kind }) => kind === 'flag').map(({ name }) => name),
  });
  const given = options.filter(({ name }) => name in parsed);
  return {
    operands: parsed._.map(String),
    values: Object.fromEntries(given.map((each) => [each.key, toValue(each.name, each, [parsed[each.name]].flat())])),
  };
}

/**
 * Rewrites each option as `--long value…`, with the operands last. yargs alone would take `-ifoo` for four flags, and
 * would pass over an unknown option or a missing value.
 */
function* longForms(args: readonly string[], declared: OptionGroup): Generator<string> {
  const rest = args.toReversed();
  const operands: string[] = [];
  for (let word = rest.pop(); word !== undefined && word !== '--'; word = rest.pop()) {
    const [, long, short, tail] = /^(?:(--[^=]+)|(-[^-]))(.*)$/s.exec(word) ?? [];
    if (tail === undefined) {
      operands.push(word);
      continue;
    }
    const [flag, { kind, value = 'a value' }] = lookUp(long ?? short ?? word, declared);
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
    yield* [flag, ...values];
  }
  yield* ['--', ...operands, ...rest.reverse()];
}

function lookUp(typed: string, declared: OptionGroup): [flag: string, Option] {
  const keys = Object.keys(declared);
  const isLong = typed.startsWith('--');
  const key = isLong ? keyOf(typed) : keys.find((each) => declared[each]?.alias === typed.slice(1));
  const option = key && keys.includes(key) && declared[key];
  if (option && (!isLong || flagOf(key) === typed)) return [flagOf(key), option];
  const flags = keys.map(flagOf);
  const meant = typed.length > 3 ? (nearest(typed, flags) ?? flags.find((flag) => flag.startsWith(typed))) : undefined;
  throw new BundleError('USAGE', `unknown option ${typed}`, {
    hint: meant ? `did you mean ${meant}?` : '--help lists the options',
  });
}

/** `installTo` for `--install-to`. */
function keyOf(flag: string): string {
  const [first = '', ...rest] = flag.startsWith('--') ? flag.slice(2).split('-') : [];
  return first + rest.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join('');
}

function toValue(name: string, { kind, choices }: Option, words: unknown[]): unknown {
  if (kind === 'flag') return true;
  if (kind === 'list' || kind === 'verbatimList') return words;
  if (kind === 'pairs') return words.flatMap((word, at) => (at % 2 ? [] : [[word, words[at + 1]]]));
  if (new Set(words).size > 1) throw new BundleError('USAGE', `--${name} can be given only once`);
  const text = String(words[0]);
  if (kind === 'seconds') return /^\d*\.?\d+$/.test(text) ? Number(text) : text;
  return choices?.find((choice) => choice === text.toLowerCase()) ?? text;
}
