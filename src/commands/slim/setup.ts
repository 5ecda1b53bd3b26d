import { BundleError } from '../../core/error.js';
import { formatPlatform } from '../../elf/machines.js';
import type { Config } from '../../image/formats.js';
import { hostPlatform } from '../../image/platform.js';
import { applySettings } from '../../image/settings.js';
import { flagOf, isAnyGiven } from '../../options/declare.js';
import { testOptions } from '../../options/test.js';
import { type TraceOptions, traceOptions } from '../../options/trace.js';
import { readSettings } from '../../pipeline/image/settings.js';
import type { Setup } from '../../pipeline/runs/runs.js';
import { realHostPath } from '../../root/host-root.js';
import { imagePath } from '../../root/paths.js';
import type { Mount } from '../../sandbox/command.js';
import { type ObservationOptions, observationOptions } from './options.js';

/** A 64-bit kernel may run these too. */
const OLDER_SIBLINGS: Readonly<Record<string, string>> = { amd64: '386', arm64: 'arm' };

/** Checks how the image is to be run, before it is fetched. Returns what makes the set-up from its config. */
export function readSetup(options: ObservationOptions): (image: Config) => Setup {
  const running = Object.keys({ ...traceOptions, ...testOptions, ...observationOptions }).filter(
    (key) => !['static', 'noVerify', 'busybox', 'timeout'].includes(key) && isAnyGiven(options, [key]),
  );
  if (options.static && running[0]) {
    throw new BundleError('USAGE', `cannot use ${flagOf(running[0])} with --static, which runs nothing`, {
      hint: running[0] === 'trace' ? '--trace on its own runs nothing either' : undefined,
    });
  }
  const settings = readSettings(options);
  const mounts = options.mount?.map(readMount);
  return ({ config = {} }) => {
    const inherited = settings.ports?.length ? { ...config, ExposedPorts: undefined } : config;
    return { config: applySettings(inherited, settings), mounts, showOutput: options.showClogs, isFixed: true };
  };
}

/** Saved traces stand in for a run, so with them any image will do. */
export function assertRunnable(spelled: string, image: Config, { trace = [] }: TraceOptions): void {
  const host = hostPlatform();
  const isNative = [host.architecture, OLDER_SIBLINGS[host.architecture]].includes(image.architecture);
  if (trace.length > 0 || (isNative && image.os === host.os)) return;
  const cause = `it is for ${formatPlatform(image)}, and this machine is ${formatPlatform(host)}`;
  throw new BundleError('RUN_FAILED', `cannot run ${spelled}: ${cause}`, {
    hint: '--static runs nothing; or record with --save-trace on such a machine, and pass the file with --trace',
  });
}

function readMount(given: string): Mount {
  const [, source, target, mode] = /^(.+?):(\/.*?)(?::(ro|rw))?$/s.exec(given) ?? [];
  if (source === undefined || target === undefined || imagePath(target) === '/') {
    throw new BundleError('USAGE', `cannot use --mount ${given}: it is not SRC:DST with an absolute DST below /`);
  }
  return { source: realHostPath(source), target: imagePath(target), readOnly: mode === 'ro' };
}
