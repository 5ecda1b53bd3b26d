import type { Root } from '../root/root.js';
import { apkRecords } from './apk.js';
import { dpkgRecords } from './dpkg/records.js';
import type { Package, Records, Taken } from './package.js';
import { rpmRecords } from './rpm/records.js';

const WRITERS = { deb: dpkgRecords, apk: apkRecords, rpm: rpmRecords };

/** The files that make scanners see these packages in `image`, on top of those that they see there already. */
export function recordsOf(taken: ReadonlyMap<Package, readonly Taken[]>, image: Root): Records {
  return new Map(
    Object.entries(WRITERS).flatMap(([format, write]) => {
      const ofFormat = new Map([...taken].filter(([pkg]) => pkg.format === format));
      return ofFormat.size > 0 ? [...write(ofFormat, image)] : [];
    }),
  );
}
