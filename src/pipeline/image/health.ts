import { BundleError } from '../../core/error.js';
import type { HealthTimings } from '../../image/settings.js';
import { flagOf } from '../../options/declare.js';
import type { ImageOptions } from '../../options/image.js';

/** In nanoseconds, which is how a config has them. */
const UNITS: Readonly<Record<string, number>> = { ms: 1e6, s: 1e9, m: 60e9, h: 3600e9 };
const PART = /(\d+\.?\d*|\.\d+)(ms|s|m|h)/g;
/** Docker refuses a shorter time, other than 0 for its default. */
const SHORTEST = 1e6;
/** 100 days, whose nanoseconds a JavaScript number still holds exactly. */
const LONGEST = 2400 * 3600e9;
const MAX_RETRIES = 2 ** 31 - 1;

/** The health check's timings, if any is given. */
export function readHealthTimings(options: ImageOptions): HealthTimings | undefined {
  const read = (key: keyof ImageOptions & `healthcheck${string}`, parse: (flag: string, given: string) => number) => {
    const given = options[key];
    if (given === undefined) return undefined;
    const { healthcheck, from } = options;
    if (healthcheck === undefined ? from !== undefined : !/^(none)?$/i.test(healthcheck))
      return parse(flagOf(key), given);
    throw new BundleError('USAGE', `cannot use ${flagOf(key)}: there is no health check`, {
      hint: 'name its command with --healthcheck',
    });
  };
  const timings = Object.entries({
    Interval: read('healthcheckInterval', readDuration),
    Timeout: read('healthcheckTimeout', readDuration),
    StartPeriod: read('healthcheckStartPeriod', readDuration),
    Retries: read('healthcheckRetries', readCount),
  }).filter(([, value]) => value !== undefined);
  return timings.length > 0 ? Object.fromEntries(timings) : undefined;
}

/** As in a Dockerfile, `1m30s`; and as in our other options, a bare number of seconds. */
function readDuration(flag: string, given: string): number {
  const text = /^[\d.]+$/.test(given) ? `${given}s` : given;
  const parts = [...text.matchAll(PART)].map(([, amount, unit = '']) => Number(amount) * (UNITS[unit] ?? 0));
  const time = Math.round(parts.reduce((sum, part) => sum + part, 0));
  if (text.replace(PART, '') === '' && time <= LONGEST && (time === 0 || time >= SHORTEST)) return time;
  throw new BundleError('USAGE', `cannot use ${flag} ${JSON.stringify(given)}: it is not a time from 1ms to 100 days`, {
    hint: 'write it like 30s, 1m30s or 500ms',
  });
}

function readCount(flag: string, given: string): number {
  if (/^\d+$/.test(given) && Number(given) <= MAX_RETRIES) return Number(given);
  throw new BundleError('USAGE', `cannot use ${flag} ${JSON.stringify(given)}: it is not a whole number`);
}
