import type { LookupAddress } from 'node:dns';
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

const HEAD_START_MS = 250;
const CONNECT_TIMEOUT_MS = 30_000;

/** A URL's host as sockets take it: an IPv6 address has no brackets. */
export function addressOf(url: URL): string {
  return url.hostname.replace(/^\[|\]$/g, '');
}

export function portOf(url: URL): number {
  return Number(url.port || (url.protocol === 'https:' ? 443 : 80));
}

/**
 * Connects to whichever of a host's addresses answers first, as RFC 8305 describes. Node's own way abandons an address
 * when it starts on the next, so it never reaches a distant host whose last address has no route.
 */
export async function dial(url: URL, signal: AbortSignal): Promise<Socket> {
  const sockets: Socket[] = [];
  const attempts: Promise<Socket>[] = [];
  for (const { address } of alternateFamilies(await lookup(addressOf(url), { all: true }))) {
    const socket = connect({ host: address, port: portOf(url), signal, noDelay: true });
    sockets.push(socket);
    attempts.push(connected(socket));
    const outcome = Promise.any(attempts).catch(() => undefined);
    if (await Promise.race([outcome, sleep(HEAD_START_MS, undefined, { ref: false })])) break;
  }
  const winner = await Promise.any(attempts);
  for (const socket of sockets) if (socket !== winner) socket.destroy();
  return winner;
}

async function connected(socket: Socket): Promise<Socket> {
  const giveUp = () => socket.destroy(new Error(`no answer for ${CONNECT_TIMEOUT_MS / 1000} s`));
  // Later errors reach the request that uses the socket.
  socket.on('error', () => {}).setTimeout(CONNECT_TIMEOUT_MS, giveUp);
  await once(socket, 'connect');
  return socket.setTimeout(0, giveUp);
}

/** Keeps the resolver's order within each family, so that one family that is cut off delays us only once. */
function alternateFamilies(addresses: readonly LookupAddress[]): LookupAddress[] {
  const rank = (address: LookupAddress) => addresses.filter(({ family }) => family === address.family).indexOf(address);
  return addresses.toSorted((a, b) => rank(a) - rank(b));
}
