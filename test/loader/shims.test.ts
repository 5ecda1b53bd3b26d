import { expect, test } from 'vitest';
import { seeThroughShims } from '../../src/loader/shims.js';
import { hostRoot } from '../../src/root/host-root.js';
import { resolve } from '../../src/root/resolve.js';
import { scratch, writeTree } from '../support/scratch.js';

const PROGRAM = { text: '#!/bin/sh\n', mode: 0o755 };
const INSTALLED = {
  '/usr/bin/python3': PROGRAM,
  '/root/.pyenv/shims/python3': PROGRAM,
  '/root/.pyenv/versions/3.9.18/bin/python3': PROGRAM,
  '/root/.pyenv/versions/3.12.9/bin/python3': PROGRAM,
  '/root/.pyenv/versions/3.12.10/bin/python3': PROGRAM,
  '/root/.asdf/shims/node': PROGRAM,
  '/root/.asdf/installs/nodejs/20.1.0/bin/node': PROGRAM,
  '/root/.asdf/installs/nodejs/22.3.0/bin/node': PROGRAM,
  '/opt/shims/tool': PROGRAM,
};
const [PYENV, ASDF] = ['/root/.pyenv/shims/python3', '/root/.asdf/shims/node'];

test.each([
  ['the global choice', PYENV, { '/root/.pyenv/version': '3.9.18\n' }, {}, /3\.9\.18/],
  ['a file above', PYENV, { '/root/.pyenv/version': '3.9.18', '/app/.python-version': '3.12.9' }, {}, /3\.12\.9/],
  ['a variable', PYENV, { '/app/.python-version': '3.12.9' }, { PYENV_VERSION: '3.9.18' }, /3\.9\.18/],
  ['the newest with a prefix', PYENV, { '/app/.python-version': '# 3.9\n3.12\n' }, {}, /3\.12\.10/],
  ["the system's, with no choice", PYENV, {}, {}, /^\/usr\/bin/],
  ['a list of tools', ASDF, { '/root/.tool-versions': 'ruby 3.3.0\nnodejs 20.1.0\n' }, {}, /20\.1\.0/],
  ['nothing, where it cannot be told', ASDF, {}, {}, /shims/],
  ['nothing, for a folder that is only called so', '/opt/shims/tool', {}, {}, /shims/],
])('a shim leads to %s', (_, shim, files, variables, expected) => {
  const root = hostRoot(writeTree(scratch(), { ...INSTALLED, ...files }));
  const environment = { root, workingFolder: '/app/src', commandPath: ['/root/.pyenv/shims', '/usr/bin'] };
  expect(resolve(seeThroughShims(environment, variables), shim).path).toMatch(expected);
});
