import { runJob } from '../../src/core/job.js';
import { DEFAULT_PATH } from '../../src/loader/exec.js';
import { applyNeeds } from '../../src/needs/engine.js';
import { parseSwitches } from '../../src/needs/switches.js';
import { reportOf } from '../../src/output/report.js';
import { addInput } from '../../src/plan/inputs.js';
import { createPlan } from '../../src/plan/plan.js';
import { parentOf } from '../../src/root/paths.js';
import { readText } from '../../src/root/read.js';
import { newDirectory, newFile, newLink } from '../../src/root/root.js';
import { Tree } from '../../src/root/tree.js';
import { addTrace } from '../../src/trace/add.js';
import { elf } from './made-up-elf.js';

export { elf };

export const script = (text, interpreter = '/bin/sh') => ({ text: `#!${interpreter}\n${text}\n`, mode: 0o755 });

/** Every root has these. Its libraries are found in /usr/lib. */
const SYSTEM = {
  '/bin': { link: 'usr/bin' },
  '/sbin': { link: 'usr/sbin' },
  '/lib64/ld-linux-x86-64.so.2': elf({ soname: 'ld-linux-x86-64.so.2', strings: ['release version 2.36'] }),
  '/usr/lib/libc.so.6': elf({ soname: 'libc.so.6' }),
  '/usr/bin/sh': elf(),
};

/** A root in memory. A value is the content, `{ link }`, `{ text, mode, uid, gid }`, or null for a folder. */
function memoryRoot(files) {
  const tree = new Tree(newDirectory());
  const put = (path, node) => {
    if (!tree.lookup(parentOf(path))) put(parentOf(path), newDirectory());
    tree.set(path, node);
  };
  for (const [path, value] of Object.entries(files)) {
    const { text, link, ...metadata } = value?.constructor === Object ? value : { text: value ?? undefined };
    put(
      path.replace(/^\/?/, '/'),
      link ? newLink(link) : text === undefined ? newDirectory(metadata) : newFile(text, metadata),
    );
  }
  return tree;
}

/**
 * Runs the rules over a root in memory, and returns the report. `by(id)` gives the files, links and empty folders that a rule brought,
 * `read(path)` the text of a file of the image, and `entry(path)` its mode and owner.
 *
 * - `files`: as for `memoryRoot`. The first file (of the first package, if any) is the input, unless `inputs` names others.
 * - `packages`: for each name, its `files` in the same form, and dpkg's fields such as `Depends`.
 * - `with`, `without`: lists of switches. `rules`: in place of the real ones. `commands`: what the image runs.
 * - `trace`: the root is an image that is being slimmed, and this is its run.
 *   Any other field is a `NeedsSettings`.
 */
export function planned({
  files = {},
  packages = {},
  inputs,
  with: on = [],
  without = [],
  rules,
  commands = [],
  trace,
  ...settings
}) {
  const owned = Object.assign({}, ...Object.values(packages).map((pkg) => pkg.files));
  const listed = Object.entries(packages).map(([name, pkg]) => [name, { ...pkg, files: Object.keys(pkg.files ?? {}) }]);
  const root = memoryRoot({
    ...SYSTEM,
    ...owned,
    ...files,
    ...(listed.length > 0 && dpkgEntries(Object.fromEntries(listed))),
  });
  const environment = { root, libraryPath: [], commandPath: DEFAULT_PATH, workingFolder: '/', tryLdSoConf: true };
  return runJob({}, async (job) => {
    const plan = createPlan(job, { environment });
    for (const input of inputs ?? Object.keys({ ...owned, ...files }).slice(0, 1)) await addInput(plan, input);
    plan.commands.push(...commands);
    if (trace) await addTrace(plan, trace, 'image');
    await applyNeeds(plan, { switches: parseSwitches(on, without), keepAccounts: Boolean(trace), ...settings }, rules);
    const report = reportOf(plan);
    // The links to /usr come with whichever rule first spells a path through them.
    const isListed = ({ path, type }) =>
      !['/bin', '/sbin'].includes(path) && (type !== 'directory' || plan.tree.list(path).length === 0);
    const by = (id) => report.files.filter((file) => file.rule === id && isListed(file)).map(({ path }) => path);
    return { ...report, by, read: (path) => readText(plan.tree, path), entry: (path) => plan.tree.lookup(path) };
  });
}

function dpkgEntries(packages) {
  const withFolders = (path) => (path === '/' ? [] : [...withFolders(parentOf(path)), path]);
  const entries = { '/var/lib/dpkg/status': '' };
  for (const [name, { files, ...given }] of Object.entries(packages)) {
    const fields = { Package: name, Status: 'install ok installed', Architecture: 'amd64', Version: '1', ...given };
    entries['/var/lib/dpkg/status'] += `${Object.entries(fields)
      .map(([key, value]) => `${key}: ${value}\n`)
      .join('')}\n`;
    entries[`/var/lib/dpkg/info/${name}.list`] = ['/.', ...new Set(files.flatMap(withFolders)), ''].join('\n');
  }
  return entries;
}
