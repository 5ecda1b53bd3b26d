import { describe, expect, test } from 'vitest';
import { bundle } from '../support/cli.js';
import { LOCKED_DOWN, useEngine } from '../support/engine.js';
import { scratch } from '../support/scratch.js';

describe.each(['classic', 'containerd'])('the %s image store', (store) => {
  const engine = useEngine({ store, debian: false });

  test('is the one in use', async () => {
    const status = await engine.docker(['info', '--format={{.DriverStatus}}']);
    expect(status.includes('io.containerd.snapshotter')).toBe(store === 'containerd');
  });

  test.each(['oci-archive', 'docker-archive'])('loads and runs an %s', async (transport) => {
    const [archive, tag] = [`${scratch()}/sed.tar`, `sed:${transport}`];
    await bundle(['sed', `${transport}:${archive}`, '--tag', tag]);
    await engine.docker(['load', '--input', archive]);
    expect(await engine.run([...LOCKED_DOWN, tag, 's/a/b/'], { input: 'a' })).toBe('b');
  });

  test('takes an image through docker-daemon:, and gives it back', async () => {
    await bundle(['id', 'docker-daemon:id:1', '--user', '1234'], { env: engine.env });
    expect(await engine.run([...LOCKED_DOWN, 'id:1', '-u'])).toBe('1234');
    expect((await bundle(['inspect', 'docker-daemon:id:1'], { env: engine.env })).stdout).toContain('/usr/bin/id');
  });
});
