import { expect, test } from 'vitest';
import { filesIn, started } from '../../support/applications.js';
import { elf, planned, script } from '../../support/rules.js';

const TOP = '/app/_build/prod/rel/shop';
const RELEASE = {
  ...filesIn('/app', 'mix.exs lib/shop.ex'),
  ...filesIn(TOP, 'releases/start_erl.data lib/shop-1/ebin/shop.beam'),
  [`${TOP}/bin/shop`]: script('exec "$ROOT/releases/$VERSION/elixir" "$ROOT/lib"'),
  [`${TOP}/releases/1.0/elixir`]: script('sed s/a/b/\nexec "${ERTS_BIN:-}erl"'),
  '/usr/bin/sed': elf(),
  '/usr/bin/erl': elf(),
};

test.each([
  ['its own runtime system', { [`${TOP}/erts-15/bin/erl`]: elf() }, false],
  ["the system's", {}, true],
])('a release comes whole, with %s and what its scripts run, but not its sources', async (_, erts, usesSystems) => {
  const { has } = await started(`${TOP}/bin/shop start`, { ...RELEASE, ...erts });
  const paths = [`${TOP}/lib/shop-1/ebin/shop.beam`, '/usr/bin/sed', '/usr/bin/erl', '/app/lib/shop.ex'];
  expect(paths.map(has)).toEqual([true, true, usesSystems, false]);
});

test("the words in a release's runtime are not taken for commands", async () => {
  const erlexec = elf({ imports: ['execvp'], strings: ['halt'] });
  const files = { ...RELEASE, [`${TOP}/erts-15/bin/erlexec`]: erlexec, '/usr/bin/halt': elf() };
  expect((await started(`${TOP}/bin/shop start`, files)).has('/usr/bin/halt')).toBe(false);
});

test("a distribution's Erlang comes without its driver for windows", async () => {
  const files = {
    '/usr/lib/erlang/erts/bin/beam.smp': elf(),
    ...filesIn('/usr/lib/erlang/lib/wx-2.4', 'ebin/wx.beam priv/wxe_driver.so'),
  };
  const result = await planned({ packages: { erlang: { files } } });
  expect(result.by('packages/own-data')).toEqual(['/usr/lib/erlang/lib/wx-2.4/ebin/wx.beam']);
});
