// Writes dist/portable/: the single executable and this Debian machine's helper programs, with their loader, libraries
// and licences. It runs from any path on any Linux of this CPU.
import { execFileSync, spawnSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { basename } from 'node:path';
import zlib from 'node:zlib';
import { copyLicences } from './portable-licences.js';

/** These are copied into sandboxes and images, so they must be static. Each by its name, as Debian has it. */
const STATIC = { busybox: 'busybox', tini: 'tini-static' };
const DYNAMIC = ['getcap', 'setcap', 'setpriv', 'strace', 'strip', 'unshare', 'upx'];
const PACKAGES = 'binutils busybox-static gcc libc6-dev libcap2-bin strace tini upx-ucl';

const run = (program, ...args) => execFileSync(program, args, { encoding: 'utf8', env: { PATH: process.env.PATH } });
const locate = (name) => ['/usr/bin', '/usr/sbin', '/bin', '/sbin'].map((bin) => `${bin}/${name}`).find(existsSync);
const isDynamic = (program) => spawnSync('ldd', [program]).stdout?.includes('=>');

export function buildPortable(executable) {
  const needsZstd = !zlib.zstdCompress;
  const dynamic = needsZstd ? [...DYNAMIC, 'zstd'] : DYNAMIC;
  const absent = ['dpkg-query', 'gcc', ...Object.values(STATIC), ...dynamic].filter((name) => !locate(name));
  if (locate('busybox') && isDynamic(locate('busybox'))) absent.push('a static busybox');
  if (absent.length > 0) {
    rmSync('dist/portable', { recursive: true, force: true });
    console.error(`warning: did not write dist/portable: this machine lacks ${absent.join(', ')}`);
    console.error(`hint: run "docker build .", or on Debian "apt-get install ${PACKAGES}${needsZstd ? ' zstd' : ''}"`);
    return;
  }

  const work = mkdtempSync('dist/.portable-');
  try {
    assemble(`${work}/new`, executable, dynamic);
    if (existsSync('dist/portable')) renameSync('dist/portable', `${work}/old`);
    renameSync(`${work}/new`, 'dist/portable');
  } finally {
    rmSync(work, { recursive: true });
  }
}

function assemble(folder, executable, dynamic) {
  const programs = { bundle: executable, ...Object.fromEntries(dynamic.map((name) => [name, locate(name)])) };
  const libraries = Object.assign({}, ...Object.values(programs).map(librariesOf));
  const files = {
    ...Object.fromEntries(Object.entries(STATIC).map(([name, program]) => [name, locate(program)])),
    ...Object.fromEntries(Object.entries({ ...programs, ...libraries }).map(([name, path]) => [`lib/${name}`, path])),
  };
  mkdirSync(`${folder}/tools/lib`, { recursive: true });
  for (const [name, path] of Object.entries(files)) copyFileSync(path, `${folder}/tools/${name}`);

  run('gcc', '-Os', '-s', '-static', '-Wall', '-o', `${folder}/bundle`, 'scripts/portable-launcher.c');
  for (const name of dynamic) symlinkSync('../bundle', `${folder}/tools/${name}`);
  copyLicences(
    `${folder}/licenses`,
    Object.values(files).filter((path) => path !== executable),
  );
  // A builder may run as any user, whatever our umask is.
  run('chmod', '-R', 'go+rX', folder);
}

/** Each library's path by the name that it is asked for under, and the loader's as `ld.so`. */
function librariesOf(program) {
  const found = run('ldd', program).matchAll(/^\t(?:(\S+) => )?(\/.*) \(0x/gm);
  return Object.fromEntries([...found].map(([, name, path]) => [name ? basename(name) : 'ld.so', path]));
}
