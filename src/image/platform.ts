import { endianness } from 'node:os';
import { BundleError } from '../core/error.js';
import type { Platform } from '../elf/machines.js';

/** What `uname`, Debian and Node call the same processors. */
const ALIASES = new Map([
  ['x86_64', 'amd64'],
  ['x86-64', 'amd64'],
  ['x64', 'amd64'],
  ['aarch64', 'arm64'],
  ['i386', '386'],
  ['i686', '386'],
  ['ia32', '386'],
  ['ppc64el', 'ppc64le'],
]);

/** The variant that goes without saying. */
const DEFAULT_VARIANTS = new Map([
  ['amd64', 'v1'],
  ['arm', 'v7'],
  ['arm64', 'v8'],
  ['ppc64le', 'power8'],
  ['riscv64', 'rva20u64'],
]);

export function parsePlatform(spelled: string): Platform {
  const [, os, architecture, variant] = /^(\w+)\/([\w-]+)(?:\/([\w.]+))?$/.exec(spelled.toLowerCase()) ?? [];
  if (os && architecture) return { os, architecture: ALIASES.get(architecture) ?? architecture, variant };
  throw new BundleError('USAGE', `cannot use "${spelled}" as a platform: it is not OS/ARCH or OS/ARCH/VARIANT`, {
    hint: 'write it like linux/amd64 or linux/arm/v7',
  });
}

/** Takes something that has a platform, such as a config, and leaves out the rest. */
export function justPlatform({ os, architecture, variant }: Platform): Platform {
  return { os, architecture, variant: variant || undefined };
}

export function hostPlatform(): Platform {
  return parsePlatform(`linux/${process.arch === 'ppc64' && endianness() === 'LE' ? 'ppc64le' : process.arch}`);
}

/** The same processor, whatever the variant. */
export function isSameFamily(a: Platform, b: Platform): boolean {
  return a.os === b.os && a.architecture === b.architecture;
}

export function isSamePlatform(a: Platform, b: Platform): boolean {
  return isSameFamily(a, b) && variantOf(a) === variantOf(b);
}

/** Whether `a` is a later variant of the same processor, so that `b` cannot run what is built for it. */
export function isNewer(a: Platform, b: Platform): boolean {
  return isSameFamily(a, b) && levelOf(a) > levelOf(b);
}

/** The offer for the `wanted` variant, or else for the newest older one, which that processor runs too. */
export function choosePlatform<T extends { platform?: Platform }>(offers: readonly T[], wanted: Platform) {
  const age = ({ platform }: T) =>
    platform && isSameFamily(platform, wanted) ? levelOf(wanted) - levelOf(platform) : -1;
  return offers.filter((offer) => age(offer) >= 0).sort((a, b) => age(a) - age(b))[0];
}

function variantOf({ architecture, variant }: Platform): string {
  return variant || (DEFAULT_VARIANTS.get(architecture) ?? '');
}

function levelOf(platform: Platform): number {
  return Number.parseFloat(variantOf(platform).replace(/^\D+/, '')) || 0;
}
