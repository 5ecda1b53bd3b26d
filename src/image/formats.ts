// The JSON documents of the OCI image spec. Docker's older ones differ only in their media types.

import { BundleError } from '../core/error.js';
import {
  checkShape,
  listOf,
  mapOf,
  oneOf,
  openObject,
  optional,
  parsed,
  type Shape,
  text,
  wholeNumber,
} from '../host/json-shape.js';
import { isDigest } from './name.js';

export const MEDIA_TYPES = {
  index: 'application/vnd.oci.image.index.v1+json',
  manifest: 'application/vnd.oci.image.manifest.v1+json',
  config: 'application/vnd.oci.image.config.v1+json',
  layer: 'application/vnd.oci.image.layer.v1.tar',
  /** Of `{}`, which stands for the config in a manifest that is no image. */
  empty: 'application/vnd.oci.empty.v1+json',
  dockerIndex: 'application/vnd.docker.distribution.manifest.list.v2+json',
  dockerManifest: 'application/vnd.docker.distribution.manifest.v2+json',
} as const;

export const ANNOTATIONS = {
  tag: 'org.opencontainers.image.ref.name',
  name: 'io.containerd.image.name',
} as const;

const digest = parsed('a sha256 or sha512 digest', (given) => (isDigest(given) ? given : undefined));
const words = optional(listOf(text));
const keySet = optional(mapOf((value) => value));
const platformFields = { os: text, architecture: text, variant: optional(text) };

const descriptor = openObject({
  mediaType: text,
  digest,
  size: wholeNumber,
  artifactType: optional(text),
  annotations: optional(mapOf(text)),
  platform: optional(openObject(platformFields)),
});

export const indexShape = openObject({ manifests: optional(listOf(descriptor)) });
export const manifestShape = openObject({
  mediaType: optional(text),
  config: descriptor,
  layers: optional(listOf(descriptor)),
  subject: optional(descriptor),
});

/** Times are in nanoseconds, so they may pass the safe integers. Zero means the engine's default. */
const amount = (value: unknown) => (typeof value === 'number' ? value : undefined);
const healthcheckShape = openObject({
  Test: words,
  Interval: amount,
  Timeout: amount,
  StartPeriod: amount,
  StartInterval: amount,
  Retries: amount,
});

const runShape = openObject({
  Entrypoint: words,
  Cmd: words,
  Env: words,
  WorkingDir: optional(text),
  User: optional(text),
  ExposedPorts: keySet,
  Volumes: keySet,
  Labels: optional(mapOf(text)),
  StopSignal: optional(text),
  Healthcheck: optional(healthcheckShape),
  Shell: words,
  OnBuild: words,
});

const historyShape = openObject({
  created: optional(text),
  created_by: optional(text),
  empty_layer: (value) => value === true || undefined,
});

export const configShape = openObject({
  ...platformFields,
  created: optional(text),
  config: optional(runShape),
  rootfs: openObject({ type: optional(oneOf('layers')), diff_ids: optional(listOf(digest)) }),
  history: optional(listOf(historyShape)),
});

export type Descriptor = ReturnType<typeof descriptor>;
/** How a container is started: the `config` inside a config. */
export type RunConfig = ReturnType<typeof runShape>;
export type HistoryEntry = ReturnType<typeof historyShape>;
/** Keys that we do not know are kept, though they are not listed here. */
export type Config = ReturnType<typeof configShape>;

/** `what` completes "cannot read …". */
export function parseDocument<T>(bytes: Buffer, shape: Shape<T>, what: string): T {
  let value: unknown;
  try {
    value = JSON.parse(bytes.toString());
  } catch {
    throw new BundleError('BAD_IMAGE', `cannot read ${what}: it is not JSON`);
  }
  return checkShape(value, shape, what, 'BAD_IMAGE');
}
