import { readText } from '../../root/read.js';
import type { Root } from '../../root/root.js';
import type { Package, Records, Taken } from '../package.js';
import { DebianPackage, readStatusD, STATUS_D } from './read.js';
import { StatusFile } from './status.js';

/** A record and an md5sums file for each package, unless the image's `status` has that very package. */
export function dpkgRecords(taken: ReadonlyMap<Package, readonly Taken[]>, image: Root): Records {
  const [status, present] = [new StatusFile(image), readStatusD(image)];
  const used = new Set(present.map(({ recordName }) => recordName));
  const records: Records = new Map();

  for (const [pkg, files] of taken) {
    if (!(pkg instanceof DebianPackage)) continue;
    const { name, version, architecture } = pkg;
    const same = [...status.named(name), ...present].find(
      (each) => each.name === name && each.version === version && each.architecture === architecture,
    );
    if (same && same.recordName === undefined) continue;

    // Another version may have left files in the image, so its record stays.
    const names = [name, `${name}:${architecture}`, `${name}:${architecture}_${version}`].map((each) =>
      each.replaceAll('/', '_'),
    );
    const recordName = same?.recordName ?? names.find((each) => !used.has(each));
    used.add(recordName);
    const path = `${STATUS_D}/${recordName}`;
    if (!same) records.set(path, pkg.record);

    const sums = pkg.checksums(files.map(({ listed }) => listed));
    const ours = files.flatMap(({ listed, path }) =>
      sums.has(listed) && !path.includes('\n') ? `${sums.get(listed)}  ${path.slice(1)}` : [],
    );
    const lines = new Set([...(readText(image, `${path}.md5sums`)?.split('\n') ?? []), ...ours]);
    // Trivy fails on a blank line.
    lines.delete('');
    // An empty list would say that it has no files, where no list says that any file may be its own.
    if (pkg.hasInfo) records.set(`${path}.md5sums`, [...lines].map((line) => `${line}\n`).join(''));
  }
  return records;
}
