// One application of the benchmark for each way in which people's own have failed. Each is built on Debian 13, bundled
// with no flag but its command and settings, and must then do just what it does in the builder.
import { expect, test } from 'vitest';
import { build } from '../../bench/applications/builder.js';
import { judge, loadCases } from '../../bench/applications/judge.js';
import { scratch } from '../../support/scratch.js';

const cases = await loadCases();

test.each([
  ['flask', 'has its templates and static files, and no secret or cache'],
  ['go-templates', 'has what it names beside itself, and no source code'],
  ['ruby-bundler', 'has the project above its bin'],
  ['shell-template', 'has the file that it is redirected from'],
  ['shell-entrypoint', 'has the program that only --cmd names'],
  ['node-plain-file', 'is an input though it has no #!'],
  ['python-included', 'has the modules that an included script imports'],
  ['python-env-path', 'has the interpreter that --env PATH leads to in a --root'],
  ['java-start-script', "has JAVA_HOME's runtime and no other"],
  ['node-extra-certs', 'has the file that a variable names'],
  ['java-fonts', 'draws text'],
  ['dotnet-included', 'has ICU and OpenSSL but no SDK, in under 200 MB'],
  ['python-ctypes', 'finds a library through ldconfig'],
  ['c-iconv', 'has the character set that it names'],
  ['go-zones', 'has time zones'],
  ['python-subprocess', 'has the programs and the shell that it starts'],
  ['rust-settings', 'has the file whose path has no terminator'],
  ['pyenv-shim', 'has the interpreter behind the shim'],
  ['node-addon', "gets no warning about other CPUs' add-ons, and no bash"],
  ['elixir-release', "has its own runtime and not the builder's"],
  ['java-reads-and-runs', 'has what its classes name and its native code links to'],
  ['clinic-appointments', 'has the account that its entrypoint switches to'],
  ['usage-statements', 'has the steps that its script goes through'],
])('%s %s', async (name) => {
  const { faults, said } = await judge(await build(cases.find((each) => each.name === name)), scratch());
  expect(faults, said).toEqual([]);
});
