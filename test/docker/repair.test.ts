// A build step may not mount, so the sandbox has only stand-ins there, and the source has no overlay.
import { cpSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { PROJECT } from '../support/cli.js';
import { LOCKED_DOWN, useEngine } from '../support/engine.js';
import { sharedScratch, writeTree } from '../support/scratch.js';

const BUILDER = `FROM debian:13-slim
RUN apt-get update && apt-get install -y --no-install-recommends busybox-static strace tzdata
COPY . /`;
/** It finds its greeting, a time zone and a command in ways that no rule can follow. */
const GREET = `#!/bin/sh
read -r zone tool <"$(echo /srv/gr)eeting"
TZ=$zone date -d @0 +%Z | $tool
`;
const BUNDLE = 'RUN node /opt/elfbundle/bundle.cjs /greet /out --without data,app';

const engine = useEngine();

beforeAll(async () => {
  const { path: context, remove } = sharedScratch();
  writeTree(context, {
    Dockerfile: BUILDER,
    greet: { text: GREET, mode: 0o755 },
    'srv/greeting': 'Europe/Berlin uniq\n',
  });
  cpSync(`${PROJECT}/.cache/docker/node/usr/local/bin/node`, `${context}/usr/local/bin/node`);
  cpSync(`${PROJECT}/dist`, `${context}/opt/elfbundle`, {
    recursive: true,
    filter: (path) => !/\/(portable|types)$/.test(path),
  });
  await engine.build('builder', context).finally(remove);
});

const build = (tag, flags) =>
  engine.build(tag, {
    Dockerfile: `FROM builder AS built\n${BUNDLE} ${flags}\nFROM scratch\nCOPY --from=built /out /\n`,
  });

test('--repair in a RUN step gives an image that works', async () => {
  expect(await build('repaired', '--test-stdout CET --repair')).toMatch(/without --repair, add .*--with tzdata/);
  expect(await engine.run([...LOCKED_DOWN, 'repaired', '/greet'])).toBe('CET');
});

test('a step that cannot be repaired fails, and says that the source fails too', async () => {
  await expect(build('hopeless', '--test-stdout UTC+5 --repair')).rejects.toThrow(
    /no cure was found, and .* also fails? on the source[\s\S]*exit code: 3/,
  );
});
