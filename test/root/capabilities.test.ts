import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  decodeCapabilities,
  encodeCapabilities,
  formatCapabilities,
  parseCapabilities,
} from '../../src/root/capabilities.js';

const set = fc.bigInt({ min: 1n, max: 2n ** 48n });

test('capabilities survive both of their forms', () => {
  const property = fc.property(fc.record({ permitted: set, inheritable: set, effective: fc.boolean() }), (given) => {
    expect(decodeCapabilities(encodeCapabilities(given))).toEqual(given);
    expect(parseCapabilities(formatCapabilities(given))).toEqual(given);
  });
  fc.assert(property);
});

test.each(['cap_net_raw=ep', '= cap_net_raw+ep', 'cap_net_raw,cap_kill=ep cap_kill-ep'])('%s is read', (text) => {
  expect(parseCapabilities(text)).toEqual({ permitted: 1n << 13n, inheritable: 0n, effective: true });
});
