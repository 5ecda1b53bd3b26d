import { expect, test } from 'vitest';
import { elf, planned } from '../../support/rules.js';

const HEADERS = ['/usr/include/stdio.h', '/usr/lib/cc/include/stddef.h'];

test.each([
  [
    'a compiler gets its headers, its standard library, an assembler and a linker',
    'cc',
    ['-nostdinc'],
    ['/usr/bin/as', '/usr/bin/ld', ...HEADERS, '/usr/lib/cc/libcc.a', '/usr/lib/crt1.o'],
  ],
  ['a checker gets only the headers', 'clang-tidy', ['-nostdinc'], HEADERS],
  ['another program gets none of them', 'viewer', [], []],
])('%s', async (_, name, strings, expected) => {
  const packages = {
    cc: { Depends: 'libcc-dev, binutils', Recommends: 'libc6-dev', files: { [`/usr/bin/${name}`]: elf({ strings }) } },
    'libcc-dev': {
      files: { '/usr/lib/cc/include/stddef.h': '', '/usr/lib/cc/libcc.a': '', '/usr/lib/cc/libasan.a': '' },
    },
    'libc6-dev': { files: { '/usr/include/stdio.h': '', '/usr/lib/crt1.o': '' } },
    'libother-dev': { files: { '/usr/include/other.h': '' } },
    binutils: { files: { '/usr/bin/as': elf(), '/usr/bin/ld': elf() } },
  };
  expect((await planned({ packages })).by('packages/compiler')).toEqual(expected);
});

test("libc's headers do not come for the sake of a C compiler that is only recommended", async () => {
  const files = { '/usr/bin/go': elf({ strings: ['-nostdlib'] }), '/usr/lib/go/include/asm.h': '' };
  const packages = {
    go: { Recommends: 'gcc, libc6-dev', files },
    'libc6-dev': { files: { '/usr/include/stdio.h': '' } },
  };
  expect((await planned({ packages })).by('packages/compiler')).toEqual(['/usr/lib/go/include/asm.h']);
});

test('a folder of its own headers that it spells out comes', async () => {
  const files = { '/usr/bin/cc65': elf({ strings: ['/usr/share/cc65/include'] }), '/usr/share/cc65/include/a.h': '' };
  expect((await planned({ packages: { cc65: { files } } })).by('packages/compiler')).toEqual([
    '/usr/share/cc65/include/a.h',
  ]);
});
