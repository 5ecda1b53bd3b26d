import { expect, test } from 'vitest';
import { parseSwitches } from '../../src/needs/switches.js';

test("a rule's own name counts for more than all", () => {
  expect(parseSwitches(['certs, tmp'], ['all'])).toMatchObject({ certs: 'on', tmp: 'on', nss: 'off' });
  expect(parseSwitches(['all'], ['shell'])).toMatchObject({ shell: 'off', gconv: 'on' });
  expect(parseSwitches([], [])).toMatchObject({ data: 'auto' });
  expect(() => parseSwitches(['certs'], ['certs'])).toThrow('cannot use both --with certs and --without certs');
  expect(() => parseSwitches(['cert'], [])).toThrow(
    expect.objectContaining({ code: 'USAGE', hint: 'did you mean certs?' }),
  );
});
