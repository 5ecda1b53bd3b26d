import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatCache, parseCache } from '../../src/loader/cache.js';

const X86_64 = { machine: 62, bits: 64, littleEndian: true, flags: 0 };
const ownCache = readFileSync('/etc/ld.so.cache');

test("this machine's cache reads as ldconfig prints it", () => {
  const printed = execFileSync('/usr/sbin/ldconfig', ['-p'], { encoding: 'utf8' });
  const listed = [...printed.matchAll(/^\t(\S+) .* => (.*)$/gm)].map(([, name, path]) => ({ name, path }));
  expect(listed).not.toEqual([]);
  expect(parseCache(ownCache, true)()).toMatchObject(listed);
});

test('looking a name up gives what reading it all gives', () => {
  const all = parseCache(ownCache, true)();
  const names = [...new Set(all.map(({ name }) => name)), 'c.so.6', 'absent'];
  expect(names.flatMap((name) => parseCache(ownCache, true)(name))).toEqual(all);
  // A cache that is asked often makes an index.
  const cache = parseCache(ownCache, true);
  expect(names.flatMap((name) => cache(name))).toEqual(all);
});

test("we sort as ldconfig does, which the loader's binary search relies on", () => {
  const names = (entries) => entries.map(({ name }) => name);
  const entries = parseCache(ownCache, true)();
  expect(names(parseCache(formatCache(entries.toReversed(), X86_64), true)())).toEqual(names(entries));
});

test('what we write reads back, in either byte order', () => {
  const text = fc.stringMatching(/^[a-zé0-9. -]{1,12}$/);
  const entry = fc.record({ name: text, path: text, flags: fc.nat(0xffff), hwcap: fc.constant(0n) });
  const property = fc.property(fc.array(entry), fc.boolean(), (entries, littleEndian) => {
    const read = parseCache(formatCache(entries, { ...X86_64, littleEndian }), littleEndian)();
    expect([read.length, read]).toEqual([entries.length, expect.arrayContaining(entries)]);
  });
  fc.assert(property);
});

test('a damaged cache gives no more entries than it has room for', () => {
  const small = formatCache(parseCache(ownCache, true)().slice(0, 5), X86_64);
  const old = Buffer.concat([Buffer.from('ld.so-1.7.0\0'), Buffer.alloc(4), small]);
  const edits = fc.array(fc.tuple(fc.nat(200), fc.nat(255)));
  const property = fc.property(
    fc.constantFrom(small, old),
    edits,
    fc.nat(600),
    fc.boolean(),
    (sample, changes, end, order) => {
      const bytes = Buffer.from(sample);
      for (const [at, value] of changes) bytes[at] = value;
      const name = parseCache(small, true)()[0].name;
      return [undefined, name].every((wanted) => parseCache(bytes.subarray(0, end), order)(wanted).length <= end / 12);
    },
  );
  fc.assert(property);
});
