import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { execa } from 'execa';
import { afterAll, beforeAll, vi } from 'vitest';
import { PROJECT } from './cli.js';
import { scratch, sharedScratch, writeTree } from './scratch.js';

const CACHE = `${PROJECT}/.cache`;
const PROGRAMS = `${CACHE}/docker/engine/usr`;

/** The engine's end of its bridge, in a network namespace that leads nowhere else. */
const GATEWAY = '172.17.0.1';

/** Process 1 of the engine's namespaces. With a /run of its own, dockerd finds no other engine's containerd. */
const START = `set -e
mount -t tmpfs tmpfs /run
mount -t tmpfs tmpfs /opt
ip link set lo up
busybox httpd -p 3142 -h "$1"
exec dockerd --config-file "$2"`;

/** What Debian's official images set up for apt, and the local copy of packages in place of Debian's servers. */
const APT_SETTINGS = {
  'etc/apt/sources.list': `deb [trusted=yes] http://${GATEWAY}:3142 ./\n`,
  'etc/apt/apt.conf.d/docker-clean': 'DPkg::Post-Invoke { "rm -f /var/cache/apt/archives/*.deb"; };\n',
  'etc/dpkg/dpkg.cfg.d/docker-apt-speedup': 'force-unsafe-io\n',
  'usr/sbin/policy-rc.d': { text: '#!/bin/sh\nexit 101\n', mode: 0o755 },
};

/** As production runs a container. */
export const LOCKED_DOWN = ['--read-only', '--cap-drop=ALL'];

/** An engine for the tests of a file or a `describe`, as `startEngine` makes it. */
export function useEngine(options = {}) {
  const engine = {};
  beforeAll(async () => void Object.assign(engine, await startEngine(options)));
  afterAll(() => engine.stop?.());
  return engine;
}

/**
 * Starts a Docker engine with BuildKit, on a socket and in namespaces of its own. It can pull nothing. `store` is
 * `classic` or `containerd`. Unless `debian` is false it has a stand-in for `debian:13-slim`, in which apt-get can
 * install the packages that scripts/setup-docker.sh lists.
 */
async function startEngine({ store = 'classic', debian = true } = {}) {
  if (!existsSync(PROGRAMS)) throw new Error('there is no Docker engine to start: run scripts/setup-docker.sh');
  const { path: folder, remove } = sharedScratch();
  const cgroup = basename(folder);
  const env = prepareClient(folder);
  writeFileSync(`${folder}/daemon.json`, JSON.stringify(daemonSettings(folder, env.DOCKER_HOST, store, cgroup)));

  const namespaces = ['--mount', '--net', '--pid', '--mount-proc', '--kill-child'];
  const script = ['sh', '-c', START, 'sh', `${CACHE}/docker/mirror`, `${folder}/daemon.json`];
  const daemon = execa('setpriv', ['--pdeathsig=KILL', 'unshare', ...namespaces, ...script], {
    env,
    stdio: ['ignore', 'ignore', { file: `${folder}/log` }],
    reject: false,
  });
  const engine = {
    ...clientOf(env),
    /** Words that run a command on the engine's network: it reaches containers, and the engine reaches its loopback. */
    onNetwork: ['nsenter', `--net=/proc/${daemon.pid}/ns/net`],
    async stop() {
      daemon.kill('SIGKILL');
      await daemon;
      await removeCgroups(cgroup);
      await remove();
    },
  };
  try {
    await vi.waitUntil(async () => daemon.exitCode !== null || !(await engine.tryDocker(['version'])).failed, {
      timeout: 120_000,
      interval: 250,
    });
    if (daemon.exitCode !== null) throw new Error(`dockerd did not start:\n${readFileSync(`${folder}/log`, 'utf8')}`);
    if (debian) await engine.importDebian('debian:13-slim', 'debian-13');
    return engine;
  } catch (error) {
    await engine.stop();
    throw error;
  }
}

function daemonSettings(folder, socket, store, cgroup) {
  return {
    hosts: [socket],
    'data-root': `${folder}/data`,
    'exec-root': '/run/docker',
    pidfile: '/run/docker.pid',
    'cgroup-parent': `/${cgroup}`,
    bip: `${GATEWAY}/24`,
    iptables: false,
    ip6tables: false,
    features: { 'containerd-snapshotter': store === 'containerd' },
  };
}

/** The variables that lead `docker` to this engine, whatever the caller's own settings are. */
function prepareClient(folder) {
  mkdirSync(`${folder}/client/cli-plugins`, { recursive: true });
  symlinkSync(`${PROGRAMS}/libexec/docker/cli-plugins/docker-buildx`, `${folder}/client/cli-plugins/docker-buildx`);
  const inherited = Object.keys(process.env).filter((name) => /^(DOCKER|BUILDX|BUILDKIT)_|_proxy$/i.test(name));
  return {
    ...Object.fromEntries(inherited.map((name) => [name, undefined])),
    PATH: `${PROGRAMS}/bin:${PROGRAMS}/sbin:${process.env.PATH}`,
    DOCKER_HOST: `unix://${folder}/docker.sock`,
    DOCKER_CONFIG: `${folder}/client`,
  };
}

function clientOf(env) {
  const tryDocker = (args, options = {}) =>
    execa(`${PROGRAMS}/bin/docker`, args, { reject: false, ...options, env: { ...env, ...options.env } });
  const docker = async (args, options = {}) => (await tryDocker(args, { reject: true, ...options })).stdout;

  /** Makes an image of a folder, with `files` (as for `writeTree`) laid over it. */
  async function importFolder(tag, root, files = {}) {
    const extra = sharedScratch();
    try {
      writeTree(extra.path, files);
      const names = Object.keys(files);
      const leftOut = ['dev/*', ...names].map((name) => `--exclude=./${name}`);
      const members = [...leftOut, '-C', root, '.', ...(names.length > 0 ? ['-C', extra.path, ...names] : [])];
      await execa('tar', ['-cf', `${extra.path}/.tar`, ...members]);
      const path = 'ENV PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin';
      await docker(['import', '--change', path, `${extra.path}/.tar`, tag]);
    } finally {
      await extra.remove();
    }
  }

  return {
    /** For `bundle`, and any other program that is to use this engine. */
    env,
    /** Runs `docker` and returns what it printed; a failure fails the test. */
    docker,
    /** The same, with the whole result whatever its status. */
    tryDocker,
    importFolder,
    /** Makes an image of a root from scripts/debian-root.sh. */
    importDebian: (tag, root) => importFolder(tag, `${CACHE}/roots/${root}`, APT_SETTINGS),
    /** Builds a folder, or files as for `writeTree`, and returns the build's log. */
    async build(tag, context, ...args) {
      const folder = typeof context === 'string' ? context : writeTree(scratch(), context);
      return (await tryDocker(['build', '--progress=plain', '--tag', tag, ...args, folder], { reject: true })).stderr;
    },
    /** `docker run` to its end. */
    run: (args, options = {}) =>
      docker(['run', '--pull=never', '--rm', '--interactive', ...args], { input: '', ...options }),
    /** `docker run` in the background. Returns the container's ID and its address on the engine's network. */
    async start(args) {
      const id = await docker(['run', '--pull=never', '--detach', ...args]);
      return { id, address: await docker(['inspect', '--format={{.NetworkSettings.IPAddress}}', id]) };
    },
    inspect: async (name) => JSON.parse(await docker(['inspect', name]))[0],
  };
}

/** Cgroups outlive the namespaces, and can be removed only once the kernel has ended all that was in them. */
function removeCgroups(name) {
  const remove = ['/sys/fs/cgroup', '-ignore_readdir_race', '-depth', '-type', 'd', '-path', `*/${name}*`, '-delete'];
  return vi.waitFor(() => execa('find', remove), { timeout: 60_000, interval: 250 });
}
