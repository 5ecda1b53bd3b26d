// The Debian roots that the programs are taken from. This machine's own packages play no part.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { CASES as DRAW_1 } from './draws/1.js';
import { CASES as DRAW_2 } from './draws/2.js';
import { CASES as DRAW_3 } from './draws/3.js';
import { CASES as DRAW_4 } from './draws/4.js';
import { CASES as DRAW_5 } from './draws/5.js';
import { CASES as FURTHER } from './further.js';
import { CASES as RELATIONS } from './relations.js';
import { CASES as TOOLS } from './tools.js';

const PROJECT = fileURLToPath(new URL('../../..', import.meta.url));

export const nameOf = ({ run }) => basename(run[0]);

/** Debian 13 has no gforth, and a later PostgreSQL. */
const ALL_OF_13 = [...TOOLS.filter(({ from }) => from !== 'gforth'), ...RELATIONS, ...FURTHER].map((each) => ({
  ...each,
  run: each.run.map((word) => word.replace('/postgresql/15/', '/postgresql/17/')),
}));
/** CI's share: each leans on other rules, and together they install in a minute. */
const QUICK =
  'bison cowsay egrep fakeroot gawk gpg groff nginx pygmentize tar tclsh bats sshd ssh rsyslogd yq tinyproxy uwsgi'.split(
    ' ',
  );

const ROOTS = {
  'programs-12': { suite: 'bookworm', cases: TOOLS, also: 'fonts-dejavu-core' },
  'programs-13': { suite: 'trixie', cases: ALL_OF_13, also: 'fonts-dejavu-core g++ jq libc6-dev llvm ssl-cert' },
  'draw-1': { suite: 'trixie', cases: DRAW_1, also: 'fonts-dejavu-core' },
  'draw-2': { suite: 'trixie', cases: DRAW_2, also: 'netbase' },
  'draw-3': { suite: 'trixie', cases: DRAW_3, also: 'fonts-dejavu-core ghostscript netbase' },
  'draw-4': { suite: 'trixie', cases: DRAW_4, also: 'ghostscript netbase' },
  'draw-5': { suite: 'trixie', cases: DRAW_5, also: 'ghostscript netbase' },
  'programs-quick': {
    suite: 'trixie',
    cases: ALL_OF_13.filter((each) => QUICK.includes(nameOf(each))),
    also: 'ssl-cert',
  },
};

export function rootNamed(name) {
  if (!Object.hasOwn(ROOTS, name)) throw new Error(`no root is called ${name}: choose from ${Object.keys(ROOTS)}`);
  return { name, folder: `${PROJECT}.cache/roots/${name}`, ...ROOTS[name] };
}

/** Fetches and installs the root's packages, unless that has been done. */
export function makeRoot({ name, suite, cases, also }) {
  const packages = [...new Set([...cases.map(({ from }) => from), also].join(' ').split(' '))].sort();
  execFileSync(`${PROJECT}scripts/debian-root.sh`, [name, suite, ...packages], { stdio: 'inherit' });
}

/** The version of each installed package, by name. */
export function versionsIn({ folder }) {
  const status = readFileSync(`${folder}/var/lib/dpkg/status`, 'utf8');
  return new Map([...status.matchAll(/^Package: (\S+)$.*?^Version: (\S+)$/gms)].map((match) => match.slice(1)));
}
