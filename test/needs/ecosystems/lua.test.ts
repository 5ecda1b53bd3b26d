import { expect, test } from 'vitest';
import { filesIn, started } from '../../support/applications.js';
import { elf, planned } from '../../support/rules.js';

test('a script gets the modules that it requires, for its own version', async () => {
  const files = {
    '/app/main.lua': 'require "json.decode"',
    ...filesIn('/usr/local/share/lua', '5.4/json/decode.lua 5.4/other.lua 5.1/json.lua'),
  };
  expect((await started('lua5.4 main.lua', files)).under('/usr/local/share/lua')).toEqual(['5.4/json/decode.lua']);
});

test('LUA_PATH is searched, and what a module requires comes too', async () => {
  const files = { '/app/main.lua': 'require "web.app"', '/opt/rocks/web/app.lua': 'require "mime"' };
  const all = { ...files, ...filesIn('/opt/rocks', 'mime.lua other.lua') };
  const { under } = await started('lua5.4 main.lua', all, { env: ['LUA_PATH=/opt/rocks/?.lua;;'] });
  expect(under('/opt/rocks')).toEqual(['mime.lua', 'web/app.lua']);
});

test("LuaJIT's own modules come with it", async () => {
  const files = { '/usr/bin/luajit': elf(), '/usr/share/luajit-2.1/jit/bc.lua': '' };
  expect((await planned({ files })).by('lua/runtime')).toEqual(['/usr/share/luajit-2.1/jit/bc.lua']);
});
