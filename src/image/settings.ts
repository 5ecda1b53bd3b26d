import { imagePath } from '../root/paths.js';
import type { RunConfig } from './formats.js';

/** Changes to how a container is started. What is left out is inherited. */
export interface Settings {
  /** An empty list clears it. */
  readonly entrypoint?: readonly string[];
  readonly cmd?: readonly string[];
  readonly env?: ReadonlyMap<string, string>;
  readonly workdir?: string;
  readonly user?: string;
  /** Each with its protocol: `80/tcp`. */
  readonly ports?: readonly string[];
  readonly labels?: ReadonlyMap<string, string>;
  readonly volumes?: readonly string[];
  readonly stopSignal?: string;
  /** A command; an empty one turns the check off. */
  readonly healthcheck?: readonly string[];
  /** For that command, or else for the inherited check. */
  readonly healthTimings?: HealthTimings;
  /** Whether tini is to start the command. `applySettings` leaves that to the writer of the image. */
  readonly init?: boolean;
}

type Healthcheck = NonNullable<RunConfig['Healthcheck']>;
export type HealthTimings = Omit<Healthcheck, 'Test'>;

/** Does what the same instructions in a Dockerfile would. */
export function applySettings(inherited: RunConfig, settings: Settings): RunConfig {
  const { entrypoint, cmd, env = new Map(), workdir, ports, labels, volumes } = settings;
  const keptEnv = (inherited.Env ?? []).filter((entry) => !env.has(entry.replace(/=.*/s, '')));
  return {
    ...inherited,
    Entrypoint: unlessEmpty(entrypoint ?? inherited.Entrypoint),
    // The base's arguments were meant for the base's entrypoint.
    Cmd: unlessEmpty(cmd ?? (entrypoint ? [] : inherited.Cmd)),
    Env: unlessEmpty([...keptEnv, ...[...env].map(([name, value]) => `${name}=${value}`)]),
    WorkingDir: workdir === undefined ? inherited.WorkingDir : resolveWorkdir(inherited.WorkingDir, workdir),
    User: settings.user ?? inherited.User,
    ExposedPorts: withKeys(inherited.ExposedPorts, ports),
    Volumes: withKeys(inherited.Volumes, volumes),
    Labels: labels?.size ? { ...inherited.Labels, ...Object.fromEntries(labels) } : inherited.Labels,
    StopSignal: settings.stopSignal ?? inherited.StopSignal,
    Healthcheck: healthcheckOf(settings, inherited.Healthcheck),
  };
}

function healthcheckOf({ healthcheck, healthTimings }: Settings, inherited?: Healthcheck): Healthcheck | undefined {
  if (healthcheck?.length === 0) return { Test: ['NONE'] };
  const check = healthcheck ? { Test: ['CMD', ...healthcheck] } : inherited;
  return check && { ...check, ...healthTimings };
}

/** `80` or `53/udp`, in the form that a config has. */
export function portKey(port: number, protocol = 'tcp'): string | undefined {
  return port >= 1 && port <= 65_535 && /^(tcp|udp|sctp)$/i.test(protocol)
    ? `${port}/${protocol.toLowerCase()}`
    : undefined;
}

function resolveWorkdir(current: string | undefined, workdir: string): string {
  return workdir.startsWith('/') ? imagePath(workdir) : imagePath(current ?? '/', workdir);
}

function unlessEmpty(words: readonly string[] | undefined): string[] | undefined {
  return words?.length ? [...words] : undefined;
}

function withKeys(set: Record<string, unknown> | undefined, keys: readonly string[] = []) {
  return keys.length > 0 ? { ...set, ...Object.fromEntries(keys.map((key) => [key, {}])) } : set;
}
