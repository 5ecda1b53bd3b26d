import { BundleError, type ErrorCode } from '../core/error.js';
import { nearest } from '../core/wording.js';

/** Checks a parsed value and returns it typed. `at` is where it stands, such as `files[2].mode`. */
export type Shape<T> = (value: unknown, at: string) => T;

type Fields = Readonly<Record<string, Shape<unknown>>>;
type Checked<F extends Fields> = Sparse<{ readonly [K in keyof F]: ReturnType<F[K]> }>;
/** A key whose value may be undefined may also be absent. */
type Sparse<T> = { [K in keyof T as undefined extends T[K] ? never : K]: T[K] } & Partial<T>;

/** `name` stands for the document in messages. */
export function checkShape<T>(value: unknown, shape: Shape<T>, name: string, code: ErrorCode = 'BAD_INPUT'): T {
  try {
    return shape(value, '');
  } catch (error) {
    if (!(error instanceof BundleError)) throw error;
    throw new BundleError(code, `cannot read ${name}: ${error.message}`, { hint: error.hint });
  }
}

export const text: Shape<string> = (value, at) => (typeof value === 'string' ? value : wrong(value, at, 'a string'));

export const flag: Shape<boolean> = (value, at) =>
  typeof value === 'boolean' ? value : wrong(value, at, 'true or false');

export const wholeNumber: Shape<number> = (value, at) =>
  typeof value === 'number' && Number.isSafeInteger(value) && value >= 0 ? value : wrong(value, at, 'a whole number');

/** May be left out or null. */
export function optional<T>(shape: Shape<T>): Shape<T | undefined> {
  return (value, at) => (value === undefined || value === null ? undefined : shape(value, at));
}

/** A string that `parse` understands. `wanted` completes "must be …". */
export function parsed<T>(wanted: string, parse: (text: string) => T | undefined): Shape<T> {
  return (value, at) => (typeof value === 'string' ? parse(value) : undefined) ?? wrong(value, at, wanted);
}

export function oneOf<const T extends string>(...choices: T[]): Shape<T> {
  const wanted = `one of ${choices.map((choice) => `"${choice}"`).join(', ')}`;
  return parsed(wanted, (given) => choices.find((choice) => choice === given));
}

export function listOf<T>(item: Shape<T>): Shape<T[]> {
  return (value, at) =>
    Array.isArray(value) ? value.map((each, index) => item(each, `${at}[${index}]`)) : wrong(value, at, 'a list');
}

/** An object whose keys the writer chooses. */
export function mapOf<T>(item: Shape<T>): Shape<Record<string, T>> {
  return (value, at) =>
    Object.fromEntries(Object.entries(asObject(value, at)).map(([key, each]) => [key, item(each, keyAt(at, key))]));
}

/** An object with these keys and no others. */
export function object<F extends Fields>(fields: F): Shape<Checked<F>> {
  return (value, at) => {
    const unknown = Object.keys(asObject(value, at)).find((key) => !Object.hasOwn(fields, key));
    if (unknown === undefined) return openObject(fields)(value, at);
    const meant = nearest(unknown, Object.keys(fields));
    throw new BundleError('BAD_INPUT', `unknown key ${keyAt(at, unknown)}${meant ? `; did you mean ${meant}?` : ''}`, {
      hint: `the keys there are ${Object.keys(fields).join(', ')}`,
    });
  };
}

/** An object with these keys among others, which are kept as they are: for files that other programs own. */
export function openObject<F extends Fields>(fields: F): Shape<Checked<F>> {
  return (value, at) => {
    const result = { ...asObject(value, at) };
    for (const [key, shape] of Object.entries(fields)) {
      const checked = shape(result[key], keyAt(at, key));
      if (checked === undefined) delete result[key];
      else result[key] = checked;
    }
    return result as Checked<F>;
  };
}

function asObject(value: unknown, at: string): Record<string, unknown> {
  const isObject = typeof value === 'object' && value !== null && !Array.isArray(value);
  return isObject ? (value as Record<string, unknown>) : wrong(value, at, 'an object');
}

function keyAt(at: string, key: string): string {
  // A key may be a URL with a password in it, as in Docker's `auths`.
  if (!/^[\w$-]+$/.test(key)) return `${at}[${JSON.stringify(key.slice(0, 500).replace(/^(\w+:\/\/)?.*:.*@/s, '$1'))}]`;
  return at ? `${at}.${key}` : key;
}

/** Says what kind of value was found, never the value. */
function wrong(value: unknown, at: string, wanted: string): never {
  const kind = Array.isArray(value) ? 'a list' : typeof value === 'object' ? 'an object' : `a ${typeof value}`;
  const problem = value === undefined ? 'is missing' : `must be ${wanted} (found ${value === null ? 'null' : kind})`;
  throw new BundleError('BAD_INPUT', `${at || 'the top level'} ${problem}`);
}
