/** File capabilities: bit N of a set is capability N of capabilities(7). */
export interface Capabilities {
  readonly permitted: bigint;
  readonly inheritable: bigint;
  readonly effective: boolean;
}

const NAMES = `chown dac_override dac_read_search fowner fsetid kill setgid setuid setpcap linux_immutable
  net_bind_service net_broadcast net_admin net_raw ipc_lock ipc_owner sys_module sys_rawio sys_chroot sys_ptrace
  sys_pacct sys_admin sys_boot sys_nice sys_resource sys_time sys_tty_config mknod lease audit_write audit_control
  setfcap mac_override mac_admin syslog wake_alarm block_suspend audit_read perfmon bpf checkpoint_restore`.split(
  /\s+/,
);

const REVISION_2 = 0x0200_0000;
const ATTRIBUTE_SIZE = 20;

/** The value of the `security.capability` attribute. */
export function encodeCapabilities({ permitted, inheritable, effective }: Capabilities): Buffer {
  const words = [BigInt(REVISION_2 + Number(effective)), permitted, inheritable, permitted >> 32n, inheritable >> 32n];
  const bytes = Buffer.alloc(ATTRIBUTE_SIZE);
  for (const [index, word] of words.entries()) bytes.writeUInt32LE(Number(BigInt.asUintN(32, word)), index * 4);
  return bytes;
}

/** Reads revisions 1 to 3 of the attribute. */
export function decodeCapabilities(bytes: Buffer): Capabilities | undefined {
  if (![12, ATTRIBUTE_SIZE, 24].includes(bytes.length)) return undefined;
  const word = (index: number) => (index * 4 < bytes.length ? BigInt(bytes.readUInt32LE(index * 4)) : 0n);
  return {
    permitted: word(1) | (word(3) << 32n),
    inheritable: word(2) | (word(4) << 32n),
    effective: (word(0) & 1n) === 1n,
  };
}

/** The text that setcap takes, such as `cap_net_raw=ep`. */
export function formatCapabilities({ permitted, inheritable, effective }: Capabilities): string {
  const clauses: string[] = [];
  for (let bit = 0; bit < 64; bit++) {
    const flags = (has(inheritable, bit) ? 'i' : '') + (has(permitted, bit) ? 'p' : '');
    if (flags) clauses.push(`${NAMES[bit] ? `cap_${NAMES[bit]}` : bit}=${effective ? 'e' : ''}${flags}`);
  }
  return clauses.join(' ') || '=';
}

/** Reads the text that getcap prints, as cap_from_text(3) defines it. */
export function parseCapabilities(text: string): Capabilities | undefined {
  const sets = { e: 0n, i: 0n, p: 0n };
  for (const clause of text.trim().split(/\s+/)) {
    const [, names, actions] = /^([\w,]*)((?:[=+-][eip]*)+)$/.exec(clause) ?? [];
    const mask = maskOf(names ?? '');
    if (actions === undefined || mask === undefined) return undefined;
    for (const [action] of actions.matchAll(/[=+-][eip]*/g)) {
      for (const set of ['e', 'i', 'p'] as const) {
        if (action.includes(set)) sets[set] = action.startsWith('-') ? sets[set] & ~mask : sets[set] | mask;
        else if (action.startsWith('=')) sets[set] &= ~mask;
      }
    }
  }
  return { permitted: sets.p, inheritable: sets.i, effective: sets.e !== 0n };
}

function maskOf(names: string): bigint | undefined {
  if (names === '' || names === 'all') return (1n << BigInt(NAMES.length)) - 1n;
  const bits = names.split(',').map((name) => (/^\d\d?$/.test(name) ? Number(name) : NAMES.indexOf(name.slice(4))));
  return bits.includes(-1) ? undefined : bits.reduce((mask, bit) => mask | (1n << BigInt(bit)), 0n);
}

function has(set: bigint, bit: number): boolean {
  return ((set >> BigInt(bit)) & 1n) === 1n;
}
