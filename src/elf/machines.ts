import type { Abi } from './headers.js';

/** A platform as OCI images name it. */
export interface Platform {
  readonly os: string;
  readonly architecture: string;
  readonly variant?: string;
}

/** What we know about one CPU and ABI. */
export interface Machine {
  /** As `uname -m` and qemu-user name it. */
  readonly name: string;
  readonly platform: Platform;
  /** The flags of its entries in ld.so.cache. */
  readonly cacheFlags: number;
  /** Where glibc's loader is, for a library that does not say. */
  readonly glibcLoader: string;
  /** The ARCH in `ld-musl-ARCH.so.1`. */
  readonly muslName: string;
}

const EM = { I386: 3, MIPS: 8, PPC64: 21, S390: 22, ARM: 40, X86_64: 62, AARCH64: 183, RISCV: 243, LOONGARCH: 258 };
const EF_ARM = { SOFT_FLOAT: 0x200, HARD_FLOAT: 0x400 };

export function machineOf({ machine, bits, littleEndian, flags }: Abi): Machine {
  switch (`${machine}/${bits}/${littleEndian ? 'le' : 'be'}`) {
    case `${EM.X86_64}/64/le`:
      return describe('x86_64', 'amd64', 0x0303, '/lib64/ld-linux-x86-64.so.2');
    case `${EM.X86_64}/32/le`:
      return describe('x32', 'amd64', 0x0803, '/libx32/ld-linux-x32.so.2');
    case `${EM.I386}/32/le`:
      return describe('i386', '386', 0x0003, '/lib/ld-linux.so.2');
    case `${EM.AARCH64}/64/le`:
      return describe('aarch64', 'arm64', 0x0a03, '/lib/ld-linux-aarch64.so.1');
    case `${EM.ARM}/32/le`:
      // Distributions tie the ARM version to the float ABI. `platformOfElf` asks the file itself.
      return flags & EF_ARM.HARD_FLOAT
        ? describe('arm', 'arm/v7', 0x0903, '/lib/ld-linux-armhf.so.3', 'armhf')
        : describe('arm', 'arm/v5', 0x0b03, '/lib/ld-linux.so.3');
    case `${EM.PPC64}/64/le`:
      return describe('ppc64le', 'ppc64le', 0x0503, '/lib64/ld64.so.2', 'powerpc64le');
    case `${EM.PPC64}/64/be`:
      return describe('ppc64', 'ppc64', 0x0503, '/lib64/ld64.so.1', 'powerpc64');
    case `${EM.S390}/64/be`:
      return describe('s390x', 's390x', 0x0403, '/lib/ld64.so.1');
    case `${EM.RISCV}/64/le`:
      return describe('riscv64', 'riscv64', 0x1003, '/lib/ld-linux-riscv64-lp64d.so.1');
    case `${EM.LOONGARCH}/64/le`:
      return describe('loongarch64', 'loong64', 0x1203, '/lib64/ld-linux-loongarch-lp64d.so.1');
    case `${EM.MIPS}/64/le`:
      return describe('mips64el', 'mips64le', 0x0703, '/lib64/ld.so.1');
    case `${EM.MIPS}/32/le`:
      return describe('mipsel', 'mipsle', 0x0003, '/lib/ld.so.1');
    default:
      return describe(`${bits}-bit machine ${machine}`, 'unknown', 0x0003, '/lib/ld.so.1');
  }
}

/** Why a library cannot be loaded into a program, if it cannot. */
export function whyIncompatible(program: Abi, library: Abi): string | undefined {
  if (
    program.machine !== library.machine ||
    program.bits !== library.bits ||
    program.littleEndian !== library.littleEndian
  ) {
    return `built for ${machineOf(library).name}`;
  }
  const otherFloat = program.flags & EF_ARM.HARD_FLOAT ? EF_ARM.SOFT_FLOAT : EF_ARM.HARD_FLOAT;
  return program.machine === EM.ARM && library.flags & otherFloat ? 'built for the other ARM float ABI' : undefined;
}

/** `linux/amd64`, `linux/arm/v7`. */
export function formatPlatform({ os, architecture, variant }: Platform): string {
  return [os, architecture, variant].filter(Boolean).join('/');
}

function describe(name: string, oci: string, cacheFlags: number, glibcLoader: string, muslName = name): Machine {
  const [architecture = oci, variant] = oci.split('/');
  return {
    name,
    platform: { os: 'linux', architecture, ...(variant && { variant }) },
    cacheFlags,
    glibcLoader,
    muslName,
  };
}
