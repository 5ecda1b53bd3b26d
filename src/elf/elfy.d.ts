// elfy ships no types. These are the two parts of it that work on the first few KB of a file.
declare module 'elfy' {
  interface Header {
    class: '32' | '64';
    endian: 'lsb' | 'msb';
    type: string | undefined;
    entry: number;
    flags: number;
    phoff: number;
    phentsize: number;
    phnum: number;
    shoff: number;
    shentsize: number;
    shnum: number;
  }

  interface Program {
    type: string | undefined;
    offset: number;
    vaddr: number;
    filesz: number;
    align: number;
    /** What `mapFlags` makes of p_flags. */
    flags: number;
  }

  class Parser {
    protected endian: 'le' | 'be';
    readUInt32(bytes: Uint8Array, offset: number): number;
    mapFlags(flags: number): number;
    parseHeader(bytes: Buffer): Header;
    parseProgram(entry: Uint8Array, header: Header, file: { slice(): unknown }): Program;
  }
}
