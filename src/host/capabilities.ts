import { isText } from '../core/names.js';
import { type Capabilities, decodeCapabilities, encodeCapabilities } from '../root/capabilities.js';
import type { HostPath } from '../root/paths.js';
import { xattr } from './xattr.js';

const ATTRIBUTE = 'security.capability';
const REFUSED = 'that takes root, and a file system with extended attributes';

/** The capabilities of those files that have some; nothing at all if there is no way to ask. */
export async function readCapabilities(paths: readonly HostPath[]): Promise<Map<HostPath, Capabilities> | undefined> {
  const addon = xattr();
  if (!addon) return (await import('./libcap.js')).askGetcap(paths.filter(isText));
  const found = new Map<HostPath, Capabilities>();
  for (const path of paths.filter(isText)) {
    const value = addon.getAttributeSync(path, ATTRIBUTE);
    const capabilities = value && decodeCapabilities(value);
    if (capabilities) found.set(path, capabilities);
  }
  return found;
}

/** Returns why it did not work, if it did not. */
export async function writeCapabilities(path: HostPath, capabilities: Capabilities): Promise<string | undefined> {
  if (!isText(path)) return 'its name is not UTF-8';
  const addon = xattr();
  if (!addon) {
    const isSet = (await import('./libcap.js')).askSetcap(path, capabilities);
    return isSet === undefined ? 'setcap is not installed' : isSet ? undefined : REFUSED;
  }
  try {
    addon.setAttributeSync(path, ATTRIBUTE, encodeCapabilities(capabilities));
    return undefined;
  } catch {
    return REFUSED;
  }
}
