import { readFileSync } from 'node:fs';
import { execaSync } from 'execa';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { BundleError } from '../../src/core/error.js';
import { databaseOf } from '../../src/packages/database.js';
import { readRpm } from '../../src/packages/rpm/read.js';
import { headersInSqlite } from '../../src/packages/rpm/sqlite.js';
import { hostRoot } from '../../src/root/host-root.js';
import { installRpms, queryRpm } from '../support/packages.js';
import { scratch, writeTree } from '../support/scratch.js';

const MANY = Array.from({ length: 300 }, (_, n) => `/usr/share/big/d${n % 7}/file-${n}`);
const describeAll = (root) =>
  readRpm(hostRoot(root))
    .map((p) => `${p.name} ${p.version} ${p.architecture} ${p.files()}`)
    .sort();

/** Enough packages for the table to have interior pages, and one whose header needs overflow pages. */
function installed() {
  const small = Array.from({ length: 6 }, (_, n) => [`small${n}`, { files: [`/usr/bin/small${n}`] }]);
  const packages = {
    big: { files: MANY, Epoch: 2, Vendor: 'Example', Requires: '(small0 >= 1 or other), small1' },
    ...Object.fromEntries(small),
  };
  const files = Object.values(packages).flatMap(({ files }) => files);
  return installRpms(writeTree(scratch(), Object.fromEntries(files.map((path) => [path, 'x']))), packages);
}

const headersOf = (root) => headersInSqlite(readFileSync(`${root}/var/lib/rpm/rpmdb.sqlite`));

/** Written by Berkeley DB itself, through Perl's DB_File. */
function asBerkeley(headers) {
  const root = writeTree(scratch(), { 'var/lib/rpm': null });
  const script =
    'tie %db, "DB_File", shift or die; $db{pack "L", 0} = pack "L", 9; $db{pack "L", $.} = pack "H*", s/\\n//r while <STDIN>';
  const input = headers.map((header) => `${header.toString('hex')}\n`).join('');
  execaSync('perl', ['-MDB_File', '-e', script, `${root}/var/lib/rpm/Packages`], { input });
  return root;
}

/** Debian's rpm cannot write this format, so the test does. */
function asNdb(headers) {
  const slots = Buffer.alloc(4096);
  slots.write('RpmP');
  slots.writeUInt32LE(1, 12);
  const parts = [slots];
  for (const [index, header] of headers.entries()) {
    const blob = Buffer.alloc(Math.ceil((16 + header.length + 12) / 16) * 16);
    blob.write('BlbS');
    blob.writeUInt32LE(header.length, 12);
    header.copy(blob, 16);
    slots.write('Slot', 32 + index * 16);
    slots.writeUInt32LE(index + 1, 36 + index * 16);
    slots.writeUInt32LE(Buffer.concat(parts).length / 16, 40 + index * 16);
    parts.push(blob);
  }
  return writeTree(scratch(), { 'usr/lib/sysimage/rpm/Packages.db': Buffer.concat(parts) });
}

describe('a database that rpm wrote', () => {
  test('is read as rpm reads it, in each container', () => {
    const root = installed();
    const database = databaseOf(hostRoot(root));
    const format =
      '%{NAME}\t%{VERSION}-%{RELEASE}\t%{BUILDTIME}\t%{BUILDTIME}\t%{VENDOR}\t%{EPOCH}\t%{SIZE}\t%{ARCH}\t%{EPOCHNUM}\t%{SOURCERPM}\n';
    const theirs = (folder) => queryRpm(folder, '--all', '--queryformat', format).split('\n').sort();
    expect(database.packages.map(({ record }) => record).sort()).toEqual(theirs(root));

    const big = database.ownerOf(MANY[299]);
    expect(big).toMatchObject({
      name: 'big',
      version: '2:1.0-1.el9',
      source: 'big',
      license: 'MIT',
      supplier: 'Example',
    });
    expect(big.files()).toEqual(queryRpm(root, '--list', 'big').split('\n'));
    expect(database.satisfying(big.depends, big).map(({ name }) => name)).toEqual(['small0', 'small1']);

    const berkeley = asBerkeley(headersOf(root));
    expect(describeAll(berkeley)).toEqual(describeAll(root));
    expect(theirs(berkeley)).toEqual(theirs(root));
    expect(describeAll(asNdb(headersOf(root)))).toEqual(describeAll(root));
  });

  test('includes what is still in the write-ahead log', () => {
    const root = installed();
    const copy = scratch();
    const script = `PRAGMA journal_mode=WAL;\nDELETE FROM Packages WHERE length(blob) > 9000;\n.system cp -r ${root}/var ${copy}\n`;
    execaSync('sqlite3', [`${root}/var/lib/rpm/rpmdb.sqlite`], { input: script });
    expect(headersOf(copy)).toHaveLength(7);
    expect(
      readRpm(hostRoot(copy))
        .map(({ name }) => name)
        .sort(),
    ).toEqual([0, 1, 2, 3, 4, 5].map((n) => `small${n}`));
  });

  test('gives packages or a clear error however it is damaged', () => {
    const root = installed();
    const headers = headersOf(root);
    const samples = [
      [root, 'var/lib/rpm/rpmdb.sqlite'],
      [asBerkeley(headers), 'var/lib/rpm/Packages'],
      [asNdb(headers), 'usr/lib/sysimage/rpm/Packages.db'],
    ];
    for (const [from, path] of samples) {
      const [sound, target] = [readFileSync(`${from}/${path}`), scratch()];
      // Most of a file is text that can be anything, so aim at the starts of pages.
      const edit = fc.tuple(fc.nat(Math.floor(sound.length / 4096) - 1), fc.nat(120), fc.nat(255));
      fc.assert(
        fc.property(fc.array(edit, { maxLength: 30, size: 'max' }), fc.nat(sound.length * 4), (edits, length) => {
          const bytes = Buffer.from(sound.subarray(0, length));
          for (const [page, offset, value] of edits) bytes[page * 4096 + offset] = value;
          try {
            for (const pkg of readRpm(hostRoot(writeTree(target, { [path]: bytes })))) pkg.files();
          } catch (error) {
            expect(error).toBeInstanceOf(BundleError);
          }
        }),
      );
    }
  });
});
