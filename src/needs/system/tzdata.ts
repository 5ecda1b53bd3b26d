import { fromFolder } from '../../root/paths.js';
import { resolve, resolveFile } from '../../root/resolve.js';
import { isTaken } from '../evidence/files.js';
import { askedFor } from '../evidence/objects.js';
import type { ImageRule } from '../rule.js';

export const ZONEINFO = '/usr/share/zoneinfo';
/** A value such as `CET-1CEST` describes its zone in full, and libc knows UTC without a file. */
const SELF_CONTAINED = /^(([A-Za-z]{3,}|<.+>)[+-]?\d[^/]*(,.*)?|UTC|GMT)$/;

export const tzdata: ImageRule = {
  id: 'system/tzdata',
  switch: 'tzdata',
  *find(_, context) {
    const { source, variables } = context;
    const asked = askedFor(context, 'tzdata');
    if (asked && !resolve(source, ZONEINFO)) yield { warning: 'the source has no time zones; install tzdata there' };
    if (asked) yield { trees: [ZONEINFO], ...asked };

    const zone = variables.get('TZ')?.replace(/^:/, '');
    const path = zone && fromFolder(variables.get('TZDIR') ?? ZONEINFO, zone);
    if (!path || isTaken(context, path)) return;
    if (resolveFile(source, path)) yield { files: [path], confidence: 'declared', evidence: `TZ=${zone}` };
    else if (!SELF_CONTAINED.test(zone))
      yield { warning: `the source has no time zone ${zone}, so the image will use UTC` };
  },
};
