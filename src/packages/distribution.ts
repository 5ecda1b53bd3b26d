import { readText } from '../root/read.js';
import type { Root } from '../root/root.js';

export const OS_RELEASE = ['/etc/os-release', '/usr/lib/os-release'] as const;

export interface Distribution {
  /** `debian`, `alpine`, `rhel`. */
  readonly id: string;
  readonly version: string | undefined;
  readonly name: string | undefined;
}

/** What os-release(5) says of a root. */
export function distributionOf(root: Root): Distribution | undefined {
  const text = OS_RELEASE.map((path) => readText(root, path)).find((each) => each !== undefined) ?? '';
  const value = (key: string) => new RegExp(`^${key}=["']?([^"'\r\n]+)`, 'm').exec(text)?.[1];
  const id = value('ID');
  return id === undefined ? undefined : { id, version: value('VERSION_ID'), name: value('PRETTY_NAME') };
}
