import { realpathSync } from 'node:fs';
import { execa } from 'execa';

/** The packages that scripts/setup.sh fetched. A root that has it at /mirror can install them with no network. */
const MIRROR = realpathSync(new URL('../../.cache/mirror', import.meta.url));

const BOOTSTRAP = `[ -e "$1/$2.tar" ] && exit
mmdebstrap --quiet --variant="$2" --format=tar --include=usr-is-merged --hook-dir=/usr/share/mmdebstrap/hooks/merged-usr \\
  --customize-hook='echo "deb [trusted=yes] file:/mirror ./" >"$1/etc/apt/sources.list"' \\
  --customize-hook='printf "#!/bin/sh\\nexit 101\\n" | install /dev/stdin "$1/usr/sbin/policy-rc.d"' \\
  '' "$1/$2.new" "deb [trusted=yes] copy://$1 ./" && mv "$1/$2.new" "$1/$2.tar"`;

/**
 * A Debian root as a tar file. The variant `apt` is the least that can install packages; `debootstrap` is mmdebstrap's
 * default. Each takes half a minute, so it is made once and kept with the mirror.
 */
export async function debianTar(variant) {
  await execa('flock', [MIRROR, 'sh', '-c', BOOTSTRAP, 'sh', MIRROR, variant]);
  return `${MIRROR}/${variant}.tar`;
}

/** buildah with its storage in `folder`, and with the image `debian` in it. */
export async function debianBuildah(folder, variant) {
  const storage = ['--storage-driver=vfs', `--root=${folder}/storage`, `--runroot=${folder}/run`];
  const env = { BUILDAH_ISOLATION: 'chroot', BUILDAH_FORMAT: 'docker', TMPDIR: folder };
  const buildah = async (...args) => (await execa('buildah', [...storage, ...args], { env })).stdout;
  const container = await buildah('from', 'scratch');
  await buildah('add', container, await debianTar(variant));
  await buildah('commit', '--rm', container, 'debian');
  const build = (tag, ...args) => buildah('bud', '--pull-never', '-v', `${MIRROR}:/mirror:ro`, '-t', tag, ...args);
  return { buildah, build };
}
