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
}

/** Does what the same instructions in a Dockerfile would. */
export function applySettings(inherited: RunConfig, settings: Settings): RunConfig {
  const { entrypoint, cmd, env = new Map(), workdir, ports, labels, volumes, healthcheck } = settings;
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
    Healthcheck: healthcheck
      ? { Test: healthcheck.length > 0 ? ['CMD', ...healthcheck] : ['NONE'] }
      : inherited.Healthcheck,
  };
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
