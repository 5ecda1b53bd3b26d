// The licences of all that dist/portable/ carries: ours, Node's, the npm packages' and the Debian packages'.
import { execFileSync, spawnSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';

const COMMON = '/usr/share/common-licenses';
const INTRODUCTION = `The licences of the programs and libraries in this folder.

elfbundle  elfbundle itself
node       Node ${process.versions.node}, which the executable is made of
npm/       the packages that are built into it
debian/    the packages below, whose files are copied unchanged. They refer to the texts in common-licenses/.
           "apt-get source NAME=VERSION" or snapshot.debian.org has the source of each.
`;

/** `files` are those that were copied from this machine's packages. */
export function copyLicences(folder, files) {
  const copy = (from, to) => {
    mkdirSync(dirname(`${folder}/${to}`), { recursive: true });
    copyFileSync(from, `${folder}/${to}`);
  };
  copy('LICENSE', 'elfbundle');
  copy(nodeLicence(), 'node');
  for (const file of npmLicences()) copy(file, `npm/${file.replace('node_modules/', '')}`);

  const packages = [...new Set(files.map(ownerOf))].sort();
  for (const name of packages) copy(`/usr/share/doc/${name.split(':')[0]}/copyright`, `debian/${name.split(':')[0]}`);
  for (const name of readdirSync(COMMON)) copy(`${COMMON}/${name}`, `common-licenses/${name}`);
  // biome-ignore lint/suspicious/noTemplateCurlyInString: these are dpkg's fields
  const format = '${Package} ${Version}, from the source ${source:Package}=${source:Version}\n';
  writeFileSync(`${folder}/README`, `${INTRODUCTION}\n${execFileSync('dpkg-query', ['-Wf', format, ...packages])}`);
}

function nodeLicence() {
  const prefix = dirname(dirname(process.execPath));
  const found = [`${prefix}/LICENSE`, `${prefix}/share/doc/nodejs/LICENSE`].find(existsSync);
  if (!found) throw new Error(`cannot find the LICENSE file of ${process.execPath}`);
  return found;
}

function npmLicences() {
  const { packages } = JSON.parse(readFileSync('package-lock.json', 'utf8'));
  return Object.entries(packages)
    .filter(([path, { dev, optional }]) => path !== '' && !dev && !optional && existsSync(path))
    .flatMap(([path]) => readdirSync(path).map((name) => `${path}/${name}`))
    .filter((file) => /^(licen[sc]e|copying|notice)/i.test(basename(file)));
}

/** dpkg knows a file by only one of its /lib and /usr/lib spellings. */
function ownerOf(file) {
  const real = realpathSync(file);
  const { stdout } = spawnSync('dpkg-query', ['-S', real, real.replace(/^\/usr/, '')], { encoding: 'utf8' });
  const [, owner] = /^([\w.+:-]+): /m.exec(stdout) ?? [];
  if (!owner) throw new Error(`cannot find the licence of ${file}: no Debian package owns it`);
  return owner;
}
