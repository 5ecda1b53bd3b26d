import { spawnSync } from 'node:child_process';
import { isText } from '../core/names.js';
import { type Capabilities, formatCapabilities, parseCapabilities } from '../root/capabilities.js';
import type { HostPath } from '../root/paths.js';
import { findHelper } from './helpers.js';

// Node cannot reach extended attributes, so libcap's tools do. Nearly every run asks getcap, which is why this uses
// Node's own spawn: loading execa takes longer than the rest of a small job.

const BATCH = 500;

/** The capabilities of those files that have some; nothing at all if there is no getcap. */
export function readCapabilities(paths: readonly HostPath[]): Map<HostPath, Capabilities> | undefined {
  const getcap = findHelper('getcap');
  if (!getcap) return undefined;
  const found = new Map<HostPath, Capabilities>();
  const names = paths.filter(isText);
  for (let start = 0; start < names.length; start += BATCH) {
    const batch = names.slice(start, start + BATCH);
    const { stdout } = spawnSync(getcap, batch, { encoding: 'utf8', env: {}, stdio: ['ignore', 'pipe', 'ignore'] });
    for (const path of stdout ? batch : []) {
      // Older versions print "path = caps". A longer name that starts the same way leaves text that does not parse.
      for (const rest of `\n${stdout}`.split(`\n${path} `).slice(1)) {
        const capabilities = parseCapabilities(rest.split('\n', 1)[0] ?? '');
        if (capabilities) found.set(path, capabilities);
      }
    }
  }
  return found;
}

/** Returns why it did not work, if it did not. */
export function writeCapabilities(path: HostPath, capabilities: Capabilities): string | undefined {
  const setcap = findHelper('setcap');
  if (!setcap) return 'setcap is not installed';
  const { status } = spawnSync(setcap, [formatCapabilities(capabilities), path], { stdio: 'ignore' });
  return status === 0 ? undefined : 'that takes root, and a file system with extended attributes';
}
