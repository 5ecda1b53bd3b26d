import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { execa } from 'execa';
import { writeTar } from '../../src/image/tar/write.js';
import { scratch } from './scratch.js';

export const OCI = 'application/vnd.oci.image';

export function sha256(bytes) {
  return `sha256:${createHash('sha256').update(bytes).digest('hex')}`;
}

/** A tar stream that may say anything. A member is `[name, content]`, `[name, { type, target, … }]` or a folder's name. */
export function tarOf(members) {
  const full = members.map((member) => {
    const [name, value] = typeof member === 'string' ? [member, { type: 'directory', mode: 0o755 }] : member;
    const { text = '', ...header } = typeof value === 'string' ? { text: value } : value;
    const bytes = Buffer.from(text);
    const common = { name, type: 'file', mode: 0o644, uid: 0, gid: 0, mtime: 0, size: bytes.length };
    return { ...common, ...header, content: () => (bytes.length > 0 ? [bytes] : []) };
  });
  return buffer(writeTar(full));
}

/** Writes an OCI layout by hand. A layer is a tar stream, or `{ tar, packed }` if it is stored compressed. */
export function writeLayout(folder, layers, config = {}) {
  const put = (mediaType, value) => putBlob(folder, mediaType, value);
  const rootfs = { type: 'layers', diff_ids: layers.map((layer) => sha256(layer.tar ?? layer)) };
  const manifest = put(`${OCI}.manifest.v1+json`, {
    schemaVersion: 2,
    config: put(`${OCI}.config.v1+json`, { os: 'linux', architecture: 'amd64', rootfs, ...config }),
    layers: layers.map((layer) => put(`${OCI}.layer.v1.tar${layer.suffix ?? ''}`, layer.packed ?? layer)),
  });
  writeIndex(folder, [manifest]);
  return manifest;
}

export function putBlob(folder, mediaType, value) {
  const bytes = Buffer.isBuffer(value) ? value : Buffer.from(JSON.stringify(value));
  mkdirSync(`${folder}/blobs/sha256`, { recursive: true });
  writeFileSync(blobFile(folder, sha256(bytes)), bytes);
  return { mediaType, digest: sha256(bytes), size: bytes.length };
}

export function writeIndex(folder, manifests) {
  writeFileSync(`${folder}/oci-layout`, '{"imageLayoutVersion":"1.0.0"}');
  writeFileSync(`${folder}/index.json`, JSON.stringify({ schemaVersion: 2, manifests }));
}

export function blobFile(folder, digest) {
  return `${folder}/blobs/${digest.replace(':', '/')}`;
}

export function readJson(path) {
  return JSON.parse(readFileSync(path, 'utf8'));
}

/** The manifest as skopeo reads it; `flags` may ask for `--config` instead. */
export async function rawManifest(image, ...flags) {
  return JSON.parse((await execa('skopeo', ['inspect', '--raw', '--tls-verify=false', ...flags, image])).stdout);
}

export function configOf(image, ...flags) {
  return rawManifest(image, '--config', ...flags);
}

/** Fetches an image with skopeo and unpacks it with umoci. Returns its root file system. */
export async function unpack(image, ...flags) {
  const folder = scratch();
  await execa('skopeo', ['copy', '-q', '--src-tls-verify=false', ...flags, image, `oci:${folder}/layout:it`]);
  await execa('umoci', ['raw', 'unpack', '--image', `${folder}/layout:it`, `${folder}/root`]);
  return `${folder}/root`;
}

/** An environment in which buildah and podman keep their images in a scratch folder. */
export function privateEngine() {
  const folder = scratch();
  const storage = `[storage]\ndriver = "vfs"\ngraphroot = "${folder}/graph"\nrunroot = "${folder}/run"\n`;
  writeFileSync(`${folder}/storage.conf`, storage);
  const engine = `tmp_dir = "${folder}/tmp"\nevents_logger = "none"\ncgroup_manager = "cgroupfs"\nlock_type = "file"`;
  writeFileSync(`${folder}/containers.conf`, `[engine]\n${engine}\n[network]\nnetwork_config_dir = "${folder}/net"\n`);
  return {
    CONTAINERS_STORAGE_CONF: `${folder}/storage.conf`,
    CONTAINERS_CONF: `${folder}/containers.conf`,
    BUILDAH_ISOLATION: 'chroot',
  };
}
