import { describe, expect, test } from 'vitest';
import { armProgram } from '../support/arm.js';
import { bundle, tryBundle } from '../support/cli.js';
import { useEngine } from '../support/engine.js';
import { scratch } from '../support/scratch.js';

describe.each(['classic', 'containerd'])('the %s store', (store) => {
  const engine = useEngine({ store, debian: false });
  const said = (...args) => engine.docker(args);
  const inspect = async (image) => JSON.parse((await bundle(['inspect', image, '--json'], { env: engine.env })).stdout);

  test('loads an archive that has no tag under no name, and it runs by its ID', async () => {
    const archive = `${scratch()}/image.tar`;
    await bundle(['echo', `oci-archive:${archive}`]);
    const [, id] = /^Loaded image ID: (\S+)$/.exec(await said('load', '-i', archive));
    expect(await said('images', '--format', '{{.Repository}}')).not.toContain('latest');
    expect(await engine.run([id, 'hello'])).toBe('hello');
    expect((await inspect(`oci-archive:${archive}:latest`)).config.Entrypoint).toEqual(['/usr/bin/echo']);
  });

  test('gives an image by its ID, however that is spelt, and prefers a name that looks like one', async () => {
    await bundle(['id', 'docker-daemon:by-id:1'], { env: engine.env });
    const id = await said('images', '--quiet', '--no-trunc', 'by-id:1');
    for (const spelled of [id, id.slice(7), id.slice(7, 19)]) {
      expect((await inspect(`docker-daemon:${spelled}`)).config.Entrypoint).toEqual(['/usr/bin/id']);
    }
    await bundle(['true', `docker-daemon:${id.slice(7, 19)}`], { env: engine.env });
    expect((await inspect(`docker-daemon:${id.slice(7, 19)}`)).config.Entrypoint).toEqual(['/usr/bin/true']);
  });

  test('saves several images in one archive, and inspect and --from say so', async () => {
    const cwd = scratch();
    for (const name of ['true', 'false']) await bundle([name, `docker-daemon:${name}:1`], { env: engine.env });
    await said('save', '-o', `${cwd}/two.tar`, 'true:1', 'false:1');

    const { name, otherImages, config } = await inspect(`${cwd}/two.tar`);
    expect([[name, ...otherImages].sort(), `${config.Entrypoint}:1`]).toEqual([
      ['false:1', 'true:1'],
      `/usr/bin/${name}`,
    ]);
    expect((await bundle(['inspect', 'two.tar'], { cwd })).stdout).toContain(`several images: ${name}, shown here`);
    expect((await bundle(['id', '--from', 'two.tar', 'oci:out'], { cwd })).stderr).toContain('holds several images');
    expect(await inspect(`docker-archive:${cwd}/two.tar:false:1`)).not.toHaveProperty('otherImages');
  });

  test(store === 'classic' ? 'cannot take an index, and the error says why' : 'takes an index', async () => {
    const cwd = scratch();
    await bundle([armProgram(`${cwd}/app`, 'armv7-a+fp', 'hard'), 'oci:parts:arm'], { cwd });
    await bundle(['echo', 'oci:parts:amd'], { cwd });
    const args = ['merge', 'oci:parts:arm', 'oci:parts:amd', 'docker-daemon:both:1'];
    const { stderr } = await tryBundle(args, { cwd, env: engine.env });
    if (store === 'classic') expect(stderr).toContain("needs Docker's containerd store");
    else expect(await engine.run(['both:1', 'hello'])).toBe('hello');
  });

  test('builds for dockerize with no tag, which prints the ID', async () => {
    const { stdout: id } = await bundle(['dockerize', '/usr/bin/basename'], { env: engine.env });
    expect(id).toMatch(/^sha256:\w{64}$/);
    expect(await engine.run([id, '/a/b'])).toBe('b');
  });
});
