import { expect, test } from 'vitest';
import { armProgram, goArmProgram } from '../../support/arm.js';
import { bundle, tryBundle } from '../../support/cli.js';
import { configOf } from '../../support/images.js';
import { scratch } from '../../support/scratch.js';

/** Builds `app` on an index whose only 32-bit ARM is v7, as Ubuntu's and distroless's is. */
async function onV7Base(app) {
  const cwd = scratch();
  await bundle([armProgram(`${cwd}/base`, 'armv7-a+fp', 'hard'), 'oci:parts:arm'], { cwd });
  await bundle(['true', 'oci:parts:amd'], { cwd });
  await bundle(['merge', 'oci:parts:arm', 'oci:parts:amd', 'oci:parts:both'], { cwd });
  const build = (...flags) => tryBundle([app, '--from', 'oci:parts:both', 'oci:out', ...flags], { cwd });
  return { build, variant: async () => (await configOf(`oci:${cwd}/out`)).variant };
}

test('a Go program finds the base for its GOARM', async () => {
  const { build, variant } = await onV7Base(goArmProgram(`${scratch()}/app`, '7'));
  await build();
  expect(await variant()).toBe('v7');
});

test('the error for a missing platform says what there is, and --platform mends it', async () => {
  const { build, variant } = await onV7Base(goArmProgram(`${scratch()}/app`, '6'));
  expect((await build()).stderr).toMatch(
    /for linux\/arm\/v6: it has linux\/amd64, linux\/arm\/v7\nhint: .*--platform linux\/arm\/v7/,
  );
  await build('--platform', 'linux/arm/v7');
  expect(await variant()).toBe('v7');
});

test('a hard-float program for ARMv6 is labelled v6, and v7 on a base that is', async () => {
  const [app, out] = [armProgram(`${scratch()}/app`, 'armv6+fp', 'hard'), `oci:${scratch()}/out`];
  await bundle([app, out]);
  expect((await configOf(out)).variant).toBe('v6');

  const { build, variant } = await onV7Base(app);
  expect((await build()).stderr).toContain('is for linux/arm/v7, so the image will not run on linux/arm/v6');
  expect(await variant()).toBe('v7');
});
