import { describe, expect, test } from 'vitest';
import { bundle } from '../support/cli.js';
import { LOCKED_DOWN, useEngine } from '../support/engine.js';
import { scratch } from '../support/scratch.js';

describe.each(['classic', 'containerd'])('the %s store', (store) => {
  const engine = useEngine({ store, debian: false });

  test('runs an image with zstd layers and annotations', async () => {
    const flags = ['--compression', 'zstd', '--layers', 'split', '--annotation', 'a=b'];
    await bundle(['jq', 'docker-daemon:zstd:1', ...flags], { env: engine.env });
    expect(await engine.run([...LOCKED_DOWN, 'zstd:1', '-n', '1+1'])).toBe('2');
  });

  test('loads an archive that has an SBOM attached', async () => {
    const archive = `${scratch()}/image.tar`;
    await bundle(['echo', `oci-archive:${archive}`, '--tag', 'attached:1', '--attach-sbom']);
    expect(await engine.docker(['load', '--input', archive])).toMatch(/^Loaded image: attached:1$/m);
    expect(await engine.run([...LOCKED_DOWN, 'attached:1', 'hello'])).toBe('hello');
  });
});
