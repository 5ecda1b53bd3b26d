import { spawnSync } from 'node:child_process';
import { type Capabilities, formatCapabilities, parseCapabilities } from '../root/capabilities.js';
import type { HostPath } from '../root/paths.js';
import { findHelper } from './helpers.js';

// libcap's tools. Where they are needed nearly every run asks getcap, which is why this uses Node's own spawn: loading
// execa takes longer than the rest of a small job.

const BATCH = 500;

/** The capabilities of those files that have some; nothing at all if there is no getcap. */
export function askGetcap(paths: readonly HostPath[]): Map<HostPath, Capabilities> | undefined {
  const getcap = findHelper('getcap');
  if (!getcap) return undefined;
  const found = new Map<HostPath, Capabilities>();
  for (let start = 0; start < paths.length; start += BATCH) {
    const batch = paths.slice(start, start + BATCH);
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

/** Whether it worked; nothing if there is no setcap. */
export function askSetcap(path: HostPath, capabilities: Capabilities): boolean | undefined {
  const setcap = findHelper('setcap');
  return setcap && spawnSync(setcap, [formatCapabilities(capabilities), path], { stdio: 'ignore' }).status === 0;
}
