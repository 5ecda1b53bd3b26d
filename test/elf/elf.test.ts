import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { compile, library, program } from '../../native-fixtures/build.js';
import { BundleError } from '../../src/core/error.js';
import { parseElf } from '../../src/elf/elf.js';
import {
  elfOf,
  hardeningOf,
  hasIndirectFunctions,
  hasPayload,
  importsOf,
  notesOf,
  versionDefinitionsOf,
  versionNeedsOf,
} from '../../src/elf/facts.js';
import { bytesOf } from '../../src/root/read.js';
import { newFile } from '../../src/root/root.js';
import { sharedScratch } from '../support/scratch.js';

const { path: at, remove } = sharedScratch();
afterAll(remove);

function open(bytes) {
  const file = { path: '/file', node: newFile(bytes) };
  return { ...file, elf: elfOf(file) };
}

const bigEndian = (compiler) =>
  compile(
    'bare.c',
    `${at}/be-${compiler}`,
    ['-mbig-endian', '-shared', '-fPIC', '-nostdlib', '-Wl,-soname=libbe.so,-rpath=/r'],
    compiler,
  );

const SAMPLES = {
  'a 64-bit program': program(`${at}/app`, { runpath: '$ORIGIN/lib', flags: ['-lm'] }),
  'a program that is not PIE': program(`${at}/fixed`, { rpath: '/a:/b', flags: ['-no-pie'] }),
  'a library with the old hash table': library(`${at}/libold.so`, { flags: ['-Wl,--hash-style=sysv'] }),
  'a 32-bit program': program(`${at}/arm`, { compiler: 'arm-linux-gnueabihf-gcc' }),
  'a big-endian 64-bit library': bigEndian('aarch64-linux-gnu-gcc'),
  'a big-endian 32-bit library': bigEndian('arm-linux-gnueabihf-gcc'),
  "Debian's libc": '/usr/lib/x86_64-linux-gnu/libc.so.6',
  "Debian's bash": '/usr/bin/bash',
  "Debian's libstdc++": '/usr/lib/x86_64-linux-gnu/libstdc++.so.6',
};

test.each(Object.entries(SAMPLES))('%s reads as in readelf, without its section headers', (_, path) => {
  const said = execFileSync('readelf', ['-W', '-h', '-l', '-d', '--dyn-syms', path], { encoding: 'utf8' });
  const all = (pattern) => [...said.matchAll(pattern)].map(([, value]) => value);
  const bytes = readFileSync(path);
  const file = open(bytes[4] === 2 ? bytes.fill(0, 40, 48).fill(0, 60, 64) : bytes.fill(0, 32, 36).fill(0, 48, 52));

  expect(file.elf).toMatchObject({
    abi: { bits: Number(all(/Class: +ELF(\d+)/g)[0]), littleEndian: said.includes('little endian') },
    interpreter: all(/interpreter: (.*)\]/g)[0],
    dependencies: all(/\(NEEDED\).*\[(.*)\]/g).map((name) => ({ name, kind: 'needed' })),
    soname: all(/\(SONAME\).*\[(.*)\]/g)[0],
    rpath: all(/\(RPATH\).*\[(.*)\]/g)[0],
    runpath: all(/\(RUNPATH\).*\[(.*)\]/g)[0],
    markedPie: /FLAGS_1.*PIE/.test(said),
  });
  expect(importsOf(file)).toEqual(new Set(all(/ UND ([^@\s]+)(?:@GLIBC_|$)/gm)));
});

test('versions and notes are read', () => {
  const libc = open(readFileSync(SAMPLES["Debian's libc"]));
  const app = open(readFileSync(SAMPLES['a 64-bit program']));
  expect(versionNeedsOf(app).get('libc.so.6')).toContain('GLIBC_2.34');
  expect(versionDefinitionsOf(libc)).toContain('GLIBC_2.34');
  const id = /Build ID: (\w+)/.exec(execFileSync('readelf', ['-n', SAMPLES['a 64-bit program']]))[1];
  expect(
    notesOf(app)
      .find(({ owner, type }) => owner === 'GNU' && type === 3)
      .data.toString('hex'),
  ).toBe(id);
});

test('only a small part of a large file is read', () => {
  const whole = bytesOf(readFileSync('/usr/bin/bash'));
  let total = 0;
  const read = (offset, length) => {
    total += length;
    return whole.read(offset, length);
  };
  expect(parseElf({ size: whole.size, read }, 'bash').dependencies).not.toEqual([]);
  expect(total).toBeLessThan(64 * 1024);
});

test.each(Object.entries(SAMPLES).slice(0, 6))('%s, garbled or cut short, gives facts or a BundleError', (_, path) => {
  const original = readFileSync(path);
  const { offset, size } = open(original).elf.segments.find(({ type }) => type === 'dynamic');
  const place = fc.oneof(
    fc.integer({ min: 4, max: 63 }),
    fc.nat(1500),
    fc.nat(size).map((n) => offset + n),
  );
  const edits = fc.array(fc.tuple(place, fc.oneof(fc.nat(255), fc.constantFrom(0, 255)), fc.constantFrom(1, 1, 4, 8)), {
    maxLength: 4,
  });
  const property = fc.property(
    edits,
    fc.option(fc.nat(original.length), { freq: 2, nil: undefined }),
    (changes, end) => {
      const bytes = Buffer.from(original);
      for (const [start, value, length] of changes) bytes.fill(value, start, start + length);
      try {
        const file = open(bytes.subarray(0, end));
        const facts = file.elf
          ? [importsOf, notesOf, hardeningOf, versionNeedsOf, versionDefinitionsOf, hasPayload, hasIndirectFunctions]
          : [];
        return facts.every((read) => read(file) !== undefined);
      } catch (error) {
        if (!(error instanceof BundleError)) throw error;
        return error.code === 'BAD_ELF';
      }
    },
  );
  fc.assert(property);
});
