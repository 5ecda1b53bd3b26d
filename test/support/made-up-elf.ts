const LOADER = '/lib64/ld-linux-x86-64.so.2';
const TAG = { needed: 1, hash: 4, strtab: 5, symtab: 6, strsz: 10, soname: 14, runpath: 29 };

/**
 * An x86-64 ELF file that can be planned but not run. With a `soname` it is a library, and otherwise a
 * program. `strings` each end in a NUL; `pool` is laid down as it is, as Go and Rust do. `size` pads the file.
 * `code` is bytes that count as instructions.
 */
export function elf({
  soname,
  needs = [],
  imports = [],
  strings = [],
  pool = '',
  code,
  runpath,
  note,
  isStatic,
  size = 0,
} = {}) {
  const needed = isStatic || /^(libc\.so|ld-)/.test(soname ?? '') ? needs : [...needs, 'libc.so.6'];
  const names = ['', ...needed, ...imports, ...[soname, runpath].filter(Boolean)];
  const indexOf = (name) => names.slice(0, names.indexOf(name)).reduce((sum, each) => sum + each.length + 1, 0);

  const parts = [Buffer.alloc(64 + 4 * 56)];
  const append = (bytes) => {
    const offset = parts.reduce((sum, part) => sum + part.length, 0);
    parts.push(Buffer.from(bytes), Buffer.alloc(-bytes.length & 7));
    return [offset, bytes.length];
  };
  const [hash] = append(words(1, imports.length + 1));
  const [symtab] = append(Buffer.concat(['', ...imports].map((name) => words(indexOf(name), 0, 0, 0, 0, 0))));
  const [strtab, strsz] = append(`${names.join('\0')}\0`);
  const tags = [
    ...needed.map((name) => ['needed', indexOf(name)]),
    ...Object.entries({ soname, runpath }).flatMap(([tag, name]) => (name ? [[tag, indexOf(name)]] : [])),
    ...Object.entries({ hash, symtab, strtab, strsz }),
  ];
  const segments = [
    !isStatic && [2, ...append(words(...tags.flatMap(([tag, value]) => [TAG[tag], 0, value, 0]), 0, 0, 0, 0))],
    !isStatic && !soname && [3, ...append(`${LOADER}\0`)],
    note && [4, ...append(noteOf(note))],
  ].filter(Boolean);
  append(code ?? '');
  append(Buffer.alloc(size));
  const [offset, length] = append(Buffer.from(`\0${strings.join('\0')}\0${pool}\0`));
  segments.push([1, 0, offset + length]);

  const bytes = Buffer.concat(parts);
  const header = [0x464c457f, 0x010102, 0, 0, (62 << 16) | (soname ? 3 : 2), 1, 0, 0, 64, 0, 0, 0, 0, (56 << 16) | 64];
  words(...header, segments.length).copy(bytes);
  for (const [index, [type, at, size]] of segments.entries())
    words(type, code ? 5 : 4, at, 0, at, 0, at, 0, size, 0, size, 0, 4, 0).copy(bytes, 64 + index * 56);
  return { text: bytes, mode: 0o755 };
}

function noteOf({ owner, type, data }) {
  const padded = (text) => Buffer.from(text.padEnd((text.length + 4) & ~3, '\0'));
  return Buffer.concat([words(owner.length + 1, data.length + 1, type), padded(owner), padded(data)]);
}

function words(...values) {
  return Buffer.from(new Uint32Array(values).buffer);
}
