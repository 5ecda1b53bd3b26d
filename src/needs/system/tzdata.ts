import { fromFolder } from '../../root/paths.js';
import { resolve, resolveFile } from '../../root/resolve.js';
import { isTaken } from '../evidence/files.js';
import { isGo } from '../evidence/literals.js';
import { askedFor, firstImport } from '../evidence/objects.js';
import { mentions, pathsIn } from '../evidence/strings.js';
import type { ImageRule, Rule } from '../rule.js';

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

/** Functions that look a zone up by any name, as their names stand in a program: Go's, C++'s, Abseil's and jiff's. */
const ZONE_LOOKUPS = ['time.LoadLocation\0', 'locate_zone', 'LoadTimeZone', '/jiff-'];
const REGIONS = 'Africa America Asia Atlantic Australia Europe Pacific'.split(' ').map((name) => `${name}/`);

/** A program that looks zones up gets them all, and one that switches to some by name gets those. */
export const namedZones: Rule = {
  id: 'system/zones',
  switch: 'tzdata',
  about: ['program'],
  *find({ object, owner }, { source }) {
    if (owner && !isGo(object)) return;
    const lookup = ZONE_LOOKUPS.find((name) => mentions(object, name));
    if (lookup && !mentions(object, 'time/tzdata.init')) {
      const evidence = lookup.replace(/^\W|\W$/g, '');
      yield resolve(source, ZONEINFO)
        ? { trees: [ZONEINFO], confidence: 'likely', evidence }
        : { hint: `${object.path} looks up time zones, and the source has none: install tzdata there`, isWeak: true };
    } else if (
      !object.map.loader ? !isGo(object) : firstImport(object, ['tzset', 'localtime', 'localtime_r', 'mktime'])
    ) {
      for (const zone of pathsIn(object, REGIONS).filter((name) => resolveFile(source, `${ZONEINFO}/${name}`)))
        yield { files: [`${ZONEINFO}/${zone}`], confidence: 'likely', evidence: zone };
    }
  },
};
