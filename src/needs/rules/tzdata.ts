import { addPath, addTree } from '../../plan/add.js';
import { fromFolder } from '../../root/paths.js';
import { resolve, resolveFile } from '../../root/resolve.js';
import { askedFor, type Rule, variablesOf } from '../context.js';
import { isTaken } from '../generate.js';

export const ZONEINFO = '/usr/share/zoneinfo';
/** Copies of every zone with and without leap seconds, and a link to the builder's own zone. */
export const SPARE_ZONES = /^\/usr\/share\/zoneinfo\/(right|posix|localtime)(\/|$)/;
/** A value such as `CET-1CEST` describes its zone in full, and libc knows UTC without a file. */
const SELF_CONTAINED = /^(([A-Za-z]{3,}|<.+>)[+-]?\d[^/]*(,.*)?|UTC|GMT)$/;

export const tzdata: Rule = async (context) => {
  const { plan } = context;
  const reason = askedFor(context, 'tzdata');
  if (reason) {
    if (!resolve(plan.source, ZONEINFO)) plan.job.warn('the source has no time zones; install tzdata there');
    await addTree(plan, ZONEINFO, reason, { wanted: ({ path }) => !SPARE_ZONES.test(path) });
  }

  const variables = variablesOf(context);
  const zone = variables.get('TZ')?.replace(/^:/, '');
  if (!zone) return;
  const path = fromFolder(variables.get('TZDIR') ?? ZONEINFO, zone);
  if (isTaken(plan, path)) return;
  if (resolveFile(plan.source, path)) addPath(plan, path, { rule: 'tzdata', detail: `TZ=${zone}` });
  else if (!SELF_CONTAINED.test(zone)) plan.job.warn(`the source has no time zone ${zone}, so the image will use UTC`);
};
