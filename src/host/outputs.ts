import { BundleError } from '../core/error.js';
import type { Job } from '../core/job.js';
import { hostNode, hostRoot } from '../root/host-root.js';
import { fromFolder, type HostPath, hostPath, isWithin, nameOf } from '../root/paths.js';
import { readHead } from '../root/read.js';
import { realPathToBe } from '../root/resolve.js';
import type { FileNode } from '../root/root.js';
import { isDescriptor } from './staging.js';

// The one rule for all that a command writes: it never replaces an input, a program or a Dockerfile that we did not
// write; no two outputs share a file; and no output is swept into itself.

/** A place on this machine that a command reads or writes. */
export interface Place {
  readonly path: string;
  /** How the user gave it: `--sbom out.json`, `tar:out.tar`. */
  readonly given: string;
}

export interface Output extends Place {
  readonly kind: 'file' | 'Dockerfile' | 'archive' | 'folder' | 'layout';
  /** The inputs that it takes in whole, so that nothing is lost if it replaces one. */
  readonly absorbs?: readonly string[];
}

const HEAD_SIZE = 64 * 1024;
const PROGRAM = { name: /\.(py|[cm]?js|rb|php|pl|sh|jar|dll)$/, head: /^(.ELF|(\xef\xbb\xbf)?#!)/ };
const DOCKERFILE = { name: /^(Docker|Container)file$/, head: /^(\xef\xbb\xbf)?(\s*(#|ARG ).*\n)*\s*FROM \S/ };
/** Ours, unless someone has since added a step that we never write. */
const OUR_DOCKERFILE =
  /^# Written by elfbundle\b(?![\s\S]*\n[ \t]*(RUN |ADD |ARG |COPY (?!\. \/\r?\n|--chown=\S+ \[|--from=(folders|files) )))/;
/** How our reports, traces, SBOMs, profiles and pages begin. */
const OUR_FILE =
  /^(\{\s*"(schemaVersion": 1,\s*"(platform|size|files)|spdxVersion|defaultAction|artifacts|\$schema": "http:\/\/cyclonedx)|profile elfbundle-|<!doctype html>[\s\S]{0,1000}elfbundle)/i;
/** tar, gzip and zstd. */
const ARCHIVE = /^([\s\S]{257}ustar|.\x8b|\(\xb5\/\xfd)/;
const LAYOUT_PART = /^\/(index\.json|oci-layout|blobs(\/.*)?)$/;

const reserved = new WeakMap<Job, Map<HostPath, Output>>();

/** Throws if writing `outputs` would lose anything, and otherwise notes them for `isEarlierOutput`. */
export function reserveOutputs(job: Job, outputs: readonly Output[], inputs: readonly Place[]): void {
  const ours = reserved.get(job) ?? new Map<HostPath, Output>();
  reserved.set(job, ours);
  for (const output of outputs) {
    const path = realPlace(output.path);
    assertUnshared(output, path, ours);
    ours.set(path, output);
    const node = isFolder(output) || isDescriptor(output.path) ? undefined : hostNode(path);
    if (node?.type !== 'file') continue;
    const input = inputs.find((each) => isWithin(path, realPlace(each.path)) && !isAbsorbed(each, output, node));
    const loss = input ? `the input ${input.given}` : whatWouldBeLost(output, path, node);
    if (loss) throw refuse(output, loss);
  }
}

/** The outputs of a job, for one that does part of its work. */
export function outputsOf(job: Job): Output[] {
  return [...(reserved.get(job)?.values() ?? [])];
}

/**
 * Whether a file or folder that is about to be bundled is what an earlier run left where this one writes. If it stands
 * there and is anything else, or the user `named` it, it is an input that would be lost, and this throws.
 */
export function isEarlierOutput(job: Job, path: HostPath, named: boolean): boolean {
  const output = reserved.get(job)?.get(path);
  const node = output && hostNode(path);
  if (!output || !node || node.type === 'special') return false;
  const isForeign = node.type === 'file' && !isDescriptor(output.path) && !isOurs(output, node);
  if (named || isForeign) throw refuse(output, `${path}, which is being bundled`);
  return true;
}

export function isOurDockerfile(node: FileNode): boolean {
  return OUR_DOCKERFILE.test(headOf(node));
}

function assertUnshared(output: Output, path: HostPath, others: ReadonlyMap<HostPath, Output>): void {
  // Several texts can follow one another in a stream, and a layout takes several tags.
  const isStream = isDescriptor(output.path) || hostNode(path)?.type === 'special';
  const canShare = (other: Output) =>
    path === '/dev/null' ||
    (isFolder(output) && isFolder(other)) ||
    (isStream && output.kind !== 'archive' && other.kind !== 'archive');
  const isPartOf = (layout: Output, folder: string, inner: string) =>
    layout.kind === 'layout' && isWithin(inner, folder) && LAYOUT_PART.test(inner.slice(folder.length));
  for (const [taken, other] of others) {
    if (taken === path ? canShare(other) : !isPartOf(other, taken, path) && !isPartOf(output, path, taken)) continue;
    throw new BundleError('USAGE', `cannot write both ${other.given} and ${output.given}: they overlap`);
  }
}

function whatWouldBeLost(output: Output, path: HostPath, node: FileNode): string | undefined {
  if (isOurs(output, node)) return undefined;
  const looksLike = ({ name, head }: typeof PROGRAM) => name.test(nameOf(path)) || head.test(headOf(node));
  if (looksLike(PROGRAM)) return 'a program';
  if (looksLike(DOCKERFILE)) return 'a Dockerfile of yours';
  return undefined;
}

function isOurs({ kind }: Output, node: FileNode): boolean {
  const form = kind === 'Dockerfile' ? OUR_DOCKERFILE : kind === 'archive' ? ARCHIVE : OUR_FILE;
  return node.size === 0 || headOf(node).search(form) === 0;
}

function isAbsorbed(input: Place, output: Output, node: FileNode): boolean {
  return output.absorbs?.includes(input.path) === true && isOurs(output, node);
}

function isFolder({ kind }: Output): boolean {
  return kind === 'folder' || kind === 'layout';
}

/** A file that we may replace but not read is judged by its name alone. */
function headOf(node: FileNode): string {
  try {
    return readHead(node, HEAD_SIZE).toString('latin1');
  } catch {
    return '';
  }
}

/** Standard output may itself be a file, which the shell has just made. */
function realPlace(spelled: string): HostPath {
  const absolute = fromFolder(hostPath('.'), spelled);
  return hostPath(realPathToBe(hostRoot(), absolute) ?? absolute);
}

function refuse({ given, path }: Output, loss: string): BundleError {
  const mayLackValue = given.startsWith('--') && loss === 'a program';
  return new BundleError('BAD_OUTPUT', `cannot write ${given}: it would replace ${loss}`, {
    hint: mayLackValue
      ? `${given.split(' ', 1)} takes the name of a file to write, and took ${path} for it`
      : 'name another file, or remove this one first',
  });
}
