// A share of the programs benchmark. It holds each bundle to its work and its ceiling, and not to its list of files,
// which Debian's updates and any new rule may rightly change.
import { beforeAll, expect, test } from 'vitest';
import { bundleCase } from '../../bench/programs/bundle.js';
import { ceilingOf, readRecord } from '../../bench/programs/record.js';
import { makeRoot, nameOf, rootNamed } from '../../bench/programs/roots.js';
import { tryCase } from '../../bench/programs/work.js';

const root = rootNamed('programs-quick');
const { programs } = readRecord(root);

beforeAll(() => makeRoot(root));

test.each(root.cases.map((each) => [nameOf(each), each.does, each]))('%s %s', async (name, _, each) => {
  const [{ errors, report }] = await tryCase(each, root);
  expect(errors).toBe('');
  expect(report.size).toBeLessThan(ceilingOf(programs.get(name)));
});

test.each(['ssh', 'sshd'])("%s has nothing of the builder's identity", async (name) => {
  const { files } = await bundleCase({ run: [name] }, root);
  expect(files.map(({ path }) => path).filter((path) => /_host_|snakeoil|sources\.list/.test(path))).toEqual([]);
});

test("ssh is within 25% and 2 MB of its bare closure, though the server's files lie beside its own", async () => {
  const [bundle, bare] = await Promise.all(
    [[], ['--without', 'all']].map((flags) => bundleCase({ run: ['ssh'] }, root, { flags })),
  );
  expect(bundle.size).toBeLessThan(bare.size * 1.25 + 2e6);
});
