import { expect, test } from 'vitest';
import { planned } from './rules.js';

/** A test for each row: what it shows, the arguments of `planned`, and the paths that the rule must bring, and no others. */
export function testRule(id, rows) {
  test.each(rows)(`${id}: %s`, async (_, setup, paths) => {
    expect((await planned(setup)).by(id)).toEqual(paths.toSorted());
  });
}
