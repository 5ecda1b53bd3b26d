import { BundleError } from '../core/error.js';
import { parseSize } from '../core/size.js';
import { nearest } from '../core/wording.js';
import { flagOf, type Option, type OptionGroup } from './declare.js';

const isText = (value: unknown) => typeof value === 'string' && !value.includes('\0');
const isFilled = (value: unknown) => isText(value) && value !== '';
const isPair = (value: unknown) => listOf(isFilled)(value) && (value as unknown[]).length === 2;
const listOf = (fits: (value: unknown) => boolean) => (value: unknown) => Array.isArray(value) && value.every(fits);

/** The longest wait that a timer can count. */
const MAX_SECONDS = 2_000_000;

const KINDS: Readonly<Record<Option['kind'], readonly [wanted: string, fits: (value: unknown) => boolean]>> = {
  flag: ['true or false', (value) => typeof value === 'boolean'],
  text: ['text that is not empty', isFilled],
  verbatim: ['text', isText],
  list: ['a list of values that are not empty', listOf(isFilled)],
  verbatimList: ['a list of text', listOf(isText)],
  pairs: ['pairs of values that are not empty', listOf(isPair)],
  seconds: ['a number of seconds above 0', (value) => typeof value === 'number' && value > 0 && value <= MAX_SECONDS],
  size: [
    'a size such as 500KB, 20MB or 1GiB',
    (value) => (typeof value === 'number' ? value >= 0 : typeof value === 'string' && parseSize(value) !== undefined),
  ],
};

/**
 * Types do not bind JavaScript callers or command lines, so every command checks what it is given. `operands` are the
 * keys that stand for a command's arguments, which it must be given.
 */
export function checkOptions(
  declared: OptionGroup,
  operands: Readonly<Record<string, Option['kind']>>,
  given: object | undefined,
): void {
  const values = new Map<string, unknown>(Object.entries(given ?? {}));
  for (const [key, kind] of Object.entries(operands)) checkValue(key, { kind }, values.get(key));
  for (const [key, value] of values) {
    if (value === undefined || Object.hasOwn(operands, key) || key === 'signal' || key === 'onProgress') continue;
    const option = Object.hasOwn(declared, key) ? declared[key] : undefined;
    if (!option) {
      const meant = nearest(key, [...Object.keys(declared), ...Object.keys(operands)]);
      throw new BundleError('USAGE', `unknown option ${key}`, { hint: meant && `did you mean ${meant}?` });
    }
    checkValue(flagOf(key), option, value);
  }
}

export function checkValue(name: string, { kind, choices }: Omit<Option, 'help'>, value: unknown): void {
  const [wanted, fits] = KINDS[kind];
  const isChosen = !choices || [value].flat().every((each) => choices.includes(String(each)));
  if (fits(value) && isChosen) return;
  const takes = choices ? `one of ${choices.join(', ')}` : wanted;
  throw new BundleError('USAGE', `cannot use ${JSON.stringify(value) ?? 'nothing'} for ${name}: it takes ${takes}`, {
    hint: [value].flat().includes('') ? 'if it came from $(which NAME) or a variable, that gave nothing' : undefined,
  });
}
