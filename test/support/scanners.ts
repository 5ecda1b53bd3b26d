import { existsSync } from 'node:fs';
import { execa } from 'execa';
import { PROJECT } from './cli.js';
import { scratch } from './scratch.js';

const BIN = `${PROJECT}/.cache/scanners/bin`;

/** Runs a command with the scanners on PATH, a home of its own, and no network: they would ask for updates. */
export function withScanners(command, options = {}) {
  if (!existsSync(BIN)) throw new Error('the scanners are not installed: run scripts/setup-scanners.sh');
  const home = scratch();
  const env = { PATH: `${BIN}:/usr/bin`, HOME: home, TMPDIR: home, SYFT_CHECK_FOR_APP_UPDATE: 'false' };
  return execa('unshare', ['--net', ...command], { env, extendEnv: false, ...options });
}

/** What Syft finds in a `folder`, an `archive` or an `sbom`, with each package as "name version source". */
export async function syft(kind, path) {
  const args = {
    folder: ['scan', '--from', 'dir', path],
    archive: ['scan', '--from', 'oci-archive', path],
    sbom: ['convert', path],
  };
  const { stdout } = await withScanners(['syft', ...args[kind], '--output', 'syft-json']);
  return readSyft(stdout);
}

export function readSyft(text) {
  const { distro, artifacts } = JSON.parse(text);
  const packages = artifacts
    .filter(({ type }) => ['deb', 'apk', 'rpm'].includes(type))
    .map(({ name, version, purl }) => {
      const upstream = new URL(purl).searchParams.get('upstream') ?? name;
      return `${name} ${version} ${upstream.replace(/@.*|-[^-]+-[^-]+\.src\.rpm$/, '')}`;
    });
  return { system: `${distro.id} ${distro.versionID}`, packages: packages.sort() };
}

/** The same of Trivy. Its licence scan lists the packages too, and needs no database of advisories. */
export async function trivy(kind, path) {
  const args = { folder: ['rootfs', path], archive: ['image', '--input', path], sbom: ['sbom', path] };
  const quiet = ['--offline-scan', '--skip-version-check', '--disable-telemetry'];
  const listing = ['--scanners', 'license', '--list-all-pkgs', '--format', 'json'];
  const { Metadata, Results } = JSON.parse((await withScanners(['trivy', ...args[kind], ...quiet, ...listing])).stdout);
  const packages = Results.filter(({ Class }) => Class === 'os-pkgs')
    .flatMap(({ Packages }) => Packages ?? [])
    .map(({ Name, Epoch, Version, Release, SrcName }) => {
      return `${Name} ${Epoch ? `${Epoch}:` : ''}${Version}${Release ? `-${Release}` : ''} ${SrcName}`;
    });
  // Amazon Linux's version is followed by a name in brackets.
  return { system: `${Metadata.OS?.Family} ${Metadata.OS?.Name.split(' ')[0]}`, packages: packages.sort() };
}

/** What SPDX's own validator has against a document. */
export async function spdxFaults(path) {
  const { exitCode, stderr } = await withScanners(['pyspdxtools', '--version', 'SPDX-2.3', '--infile', path], {
    reject: false,
  });
  return exitCode === 0 ? stderr : `status ${exitCode}: ${stderr}`;
}
