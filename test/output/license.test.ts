import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { licenseOf } from '../../src/output/sbom/license.js';

const LISTED = JSON.parse(
  readFileSync('node_modules/@cyclonedx/cyclonedx-library/res/schema/spdx.SNAPSHOT.schema.json', 'utf8'),
).enum;

test.each([
  [['Expat'], 'MIT'],
  [['eupl-1.2', 'GFDL-1.3-no-invariants-or-later'], 'EUPL-1.2 AND GFDL-1.3-no-invariants-or-later'],
  [['GPL-2+', 'LGPL-2.1', 'BSD-3-clause'], 'GPL-2.0-or-later AND LGPL-2.1-only AND BSD-3-Clause'],
  [['GPL-1+ or Artistic', 'ISC'], '(GPL-1.0-or-later OR LicenseRef-Artistic) AND ISC'],
  [
    ['(MIT OR Apache-2.0) AND Apache-2.0 WITH LLVM-exception'],
    '(MIT OR Apache-2.0) AND Apache-2.0 WITH LLVM-exception',
  ],
  [['GPLv3+ and ASL 2.0 and Public Domain'], 'GPL-3.0-or-later AND Apache-2.0 AND LicenseRef-Public-Domain'],
  [['MIT or ISC, and Zlib'], 'LicenseRef-MIT-or-ISC-and-Zlib'],
  [['GPL-9', '(MIT'], 'LicenseRef-GPL-9 AND LicenseRef--MIT'],
  [[], undefined],
])('%j is %s', (declared, expression) => {
  expect(licenseOf(declared)?.expression).toBe(expression);
});

test("every name in an expression is on SPDX's list or is defined", () => {
  const ours = readFileSync('src/output/sbom/license.ts', 'utf8').match(/[A-Za-z0-9][\w.-]+/g);
  const word = fc.oneof(fc.constantFrom(...ours), fc.constantFrom('or', 'and', 'with', '(', ')', ','), fc.string());
  const check = (declared) => {
    const license = licenseOf(declared);
    for (const name of license?.expression.match(/[^\s()]+/g) ?? []) {
      expect(['AND', 'OR', 'WITH', ...license.others.keys()].includes(name) || LISTED.includes(name), name).toBe(true);
    }
  };
  for (const name of ours) check([name, `MIT with ${name}`]);
  fc.assert(fc.property(fc.array(fc.array(word).map((words) => words.join(' '))), check));
});
