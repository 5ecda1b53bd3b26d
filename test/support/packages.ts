import { readdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { execaSync } from 'execa';
import { program } from '../../native-fixtures/build.js';
import { scratch, writeTree } from './scratch.js';

/** Two programs and a file of a third package, in a root with no database yet. */
export function staticRoot(release) {
  const root = writeTree(scratch(), { 'usr/share/licenses/one/LICENSE': 'text', 'usr/share/idle': '', ...release });
  for (const name of ['one', 'two']) program(`${root}/usr/bin/${name}`, { flags: ['-static'] });
  const packages = {
    one: { files: ['/usr/bin/one', '/usr/share/licenses/one/LICENSE'] },
    two: { files: ['/usr/bin/two'] },
    idle: { files: ['/usr/share/idle'] },
  };
  return [root, packages];
}

/** Writes a dpkg database. Each package is `{ files, ...fields }`, with `files` as dpkg would spell them. */
export function writeDpkg(root, packages) {
  const entries = { 'var/lib/dpkg/status': '' };
  for (const [name, { files = [], ...given }] of Object.entries(packages)) {
    const fields = { Package: name, Status: 'install ok installed', Architecture: 'amd64', Version: '1.0-1', ...given };
    entries['var/lib/dpkg/status'] += `${Object.entries(fields)
      .map(([key, value]) => `${key}: ${value}\n`)
      .join('')}\n`;
    const stem = `var/lib/dpkg/info/${name}${given['Multi-Arch'] === 'same' ? `:${fields.Architecture}` : ''}`;
    entries[`${stem}.list`] = ['/.', ...new Set(files.flatMap(withFolders)), ''].join('\n');
    entries[`${stem}.md5sums`] = files.map((path) => `${'0'.repeat(32)}  ${path.slice(1)}\n`).join('');
  }
  return writeTree(root, entries);
}

/** Writes the manifest of a chiselled Ubuntu. Each package is `{ files }`. */
export function writeChisel(root, packages) {
  const entries = Object.entries(packages).flatMap(([name, { files }]) => [
    { kind: 'package', name, version: '1.0-1', sha256: '0'.repeat(64), arch: 'amd64' },
    { kind: 'slice', name: `${name}_bins` },
    ...files.map((path) => ({ kind: 'content', slice: `${name}_bins`, path })),
    ...files.map((path) => ({ kind: 'path', path, mode: '0755', slices: [`${name}_bins`] })),
  ]);
  const header = JSON.stringify({ jsonwall: '1.0', schema: '1.0', count: entries.length + 1 });
  const input = [header, ...entries.map((entry) => JSON.stringify(entry)).sort(), ''].join('\n');
  const { stdout } = execaSync('zstd', { input, encoding: 'buffer', stripFinalNewline: false });
  return writeTree(root, { 'var/lib/chisel/manifest.wall': { text: stdout } });
}

/** Writes an apk database. Each package is `{ files, ...lines }`, such as `{ D: 'so:libc.so' }`. */
export function writeApk(root, packages) {
  const paragraphs = Object.entries(packages).map(([name, { files = [], ...given }]) => {
    const lines = Object.entries({ P: name, V: '1.0-r0', A: 'x86_64', L: 'MIT', ...given }).map((pair) =>
      pair.join(':'),
    );
    const listed = files.flatMap((path) => [`F:${dirname(path).slice(1)}`, `R:${path.split('/').at(-1)}`, 'Z:Q1AAAA']);
    return `${[...lines, ...listed].join('\n')}\n\n`;
  });
  return writeTree(root, { 'lib/apk/db/installed': paragraphs.join('') });
}

/** Builds packages out of files that are in `root` already, and has rpm itself record them as installed. */
export function installRpms(root, packages) {
  const top = scratch();
  for (const [name, { files, ...given }] of Object.entries(packages)) {
    const tags = {
      Name: name,
      Version: '1.0',
      Release: '1.el9',
      Summary: 'test',
      License: 'MIT',
      AutoReqProv: 'no',
      ...given,
    };
    const spec = [
      ...Object.entries(tags).map(([key, value]) => `${key}: ${value}`),
      '%description\ntest\n%install',
      `cd ${root} && cp -a --parents ${files.map((path) => `.${path}`).join(' ')} %{buildroot}`,
      `%files\n${files.join('\n')}\n`,
    ];
    writeTree(top, { 'a.spec': spec.join('\n') });
    const macros = [`_topdir ${top}`, `_tmppath ${top}`, '__os_install_post %{nil}', '_build_id_links none'];
    rpm('rpmbuild', top, ['-bb', ...macros.flatMap((macro) => ['--define', macro]), `${top}/a.spec`]);
  }
  const built = readdirSync(`${top}/RPMS`, { recursive: true }).filter((name) => name.endsWith('.rpm'));
  const install = ['--install', '--justdb', '--nodeps', ...built.map((name) => `${top}/RPMS/${name}`)];
  rpm('rpm', top, ['--dbpath', `${root}/var/lib/rpm`, ...install]);
  return root;
}

/** rpm's own answer to a query. */
export function queryRpm(root, ...args) {
  return rpm('rpm', scratch(), ['--dbpath', `${root}/var/lib/rpm`, '--query', ...args]);
}

/** Debian's rpm keeps state in the home folder. */
function rpm(command, home, args) {
  return execaSync(command, args, { env: { HOME: home } }).stdout;
}

function withFolders(path) {
  return path === '/' ? [] : [...withFolders(dirname(path)), path];
}

/** The records and accounts that a bundle writes itself, which dpkg cannot be asked about. */
export function isGenerated(path) {
  return /^\/var\/|^\/etc\/(passwd|group|nsswitch)/.test(path);
}

/** dpkg's own answer to who owns each of these files of an image, in either spelling of /usr. */
export function ownersByDpkg(paths) {
  const owners = new Map();
  const spellingsOf = (path) => [path, path.replace(/^\/usr/, '')];
  const { stdout } = execaSync('dpkg-query', ['--search', ...paths.flatMap(spellingsOf)], { reject: false });
  for (const [, owner, listed] of stdout.matchAll(/^(\S+): (\/.*)$/gm)) {
    const [name, version, source] = execaSync('dpkg-query', [
      '--show',
      '--showformat',
      '${Package} ${Version} ${source:Package}',
      owner,
    ]).stdout.split(' ');
    owners.set(
      paths.find((path) => spellingsOf(path).includes(listed)),
      { name, version, source },
    );
  }
  return owners;
}
