import { readFileSync } from 'node:fs';
import { endianness } from 'node:os';

export interface Port {
  readonly number: number;
  readonly protocol: 'tcp' | 'udp';
}

/** A port that is open, and the loopback address that reaches it. */
export interface Endpoint extends Port {
  readonly host: string;
}

/** TCP_LISTEN, and for UDP a socket that is bound but not connected. */
const WAITING = { tcp: '0A', udp: '07' };

/** From keys such as `80/tcp`, as an image's config has them. */
export function portsOf(keys: readonly string[]): Port[] {
  return keys.flatMap((key) => {
    const [, number, protocol] = /^(\d+)(?:\/(tcp|udp))?$/i.exec(key) ?? [];
    return number ? [{ number: Number(number), protocol: protocol?.toLowerCase() === 'udp' ? 'udp' : 'tcp' }] : [];
  });
}

export function describePorts(ports: readonly Port[]): string {
  const names = ports.map(({ number, protocol }) => (protocol === 'tcp' ? number : `${number}/udp`));
  return `${ports.length === 1 ? 'port' : 'ports'} ${names.join(', ')}`;
}

/** Those of `ports` that are open on loopback. We ask the kernel, since a trial connection would be a request too. */
export function openPorts(ports: readonly Port[]): Endpoint[] {
  const protocols = new Set(ports.map(({ protocol }) => protocol));
  const open = [...protocols].flatMap((protocol) => [...readTable(protocol, ''), ...readTable(protocol, '6')]);
  return ports.flatMap((port) => open.find((each) => isSamePort(each, port)) ?? []);
}

export function isSamePort(a: Port, b: Port): boolean {
  return a.number === b.number && a.protocol === b.protocol;
}

function readTable(protocol: Port['protocol'], version: '' | '6'): Endpoint[] {
  let table: string;
  try {
    table = readFileSync(`/proc/net/${protocol}${version}`, 'latin1');
  } catch {
    return [];
  }
  const rows = table.matchAll(new RegExp(`^ *\\d+: (\\w+):(\\w+) \\S+ ${WAITING[protocol]} `, 'gm'));
  return [...rows].flatMap(([, address = '', port = '']) => {
    const host = loopbackFor(address);
    return host ? [{ number: Number.parseInt(port, 16), protocol, host }] : [];
  });
}

/** The kernel prints an address as 32-bit words in this machine's byte order. */
function loopbackFor(words: string): string | undefined {
  const bytes = Buffer.from(words, 'hex');
  if (endianness() === 'LE') bytes.swap32();
  const address = bytes.toString('hex').replace(/^0{20}f{4}/, '');
  if (/^0{31}[01]$/.test(address)) return address.endsWith('1') || hasIpv6Loopback() ? '::1' : '127.0.0.1';
  if (address === '00000000') return '127.0.0.1';
  return /^7f.{6}$/.test(address) ? bytes.subarray(-4).join('.') : undefined;
}

/** A socket on `::` may refuse IPv4, so IPv6 is the safer way in, unless loopback has no such address. */
function hasIpv6Loopback(): boolean {
  return /^0{31}1 /m.test(readFileSync('/proc/net/if_inet6', 'latin1'));
}
