import type { ProgramInspection } from '../commands/inspect/inspect.js';
import type { Chain } from '../commands/inspect/why.js';
import { formatSize } from '../core/size.js';
import { count } from '../core/wording.js';
import type { Branch } from '../output/reason-tree.js';

const NEEDED_BY = '  needed by ';

export function formatProgram({ tree, elf, platform, files, size }: ProgramInspection): string[] {
  const rows = [...rowsOf(tree, '', '')];
  const nameWidth = rows.reduce((width, { name }) => Math.max(width, name.length), 0);
  const whyWidth = rows.reduce((width, { why }) => Math.max(width, why.length), 0);
  const libc = elf.glibcVersion ? `glibc ${elf.glibcVersion} or later` : elf.libc;
  const hardening = [
    elf.pie ? 'PIE' : 'no PIE',
    `${elf.relro === 'none' ? 'no' : elf.relro} RELRO`,
    elf.nx ? 'NX' : 'executable stack',
    elf.stripped ? 'stripped' : 'not stripped',
  ];
  return [
    ...rows.map(({ name, why, size, where }) =>
      `${name.padEnd(nameWidth)}  ${why.padEnd(whyWidth)}  ${formatSize(size).padStart(6)}  ${where}`.trimEnd(),
    ),
    '',
    `total      ${count(files.filter(({ type }) => type === 'file').length, 'file')}, ${formatSize(size)}`,
    `platform   ${platform}`,
    `linking    ${elf.static ? 'static' : `dynamic, ${libc}`}`,
    `hardening  ${hardening.join(', ')}`,
  ];
}

/** Each file above the one that asked for it, with an empty line between two chains. */
export function formatChains(chains: readonly Chain[]): string[] {
  return chains.flatMap((chain, index) => {
    const width = Math.max(...chain.map(({ path }, at) => path.length + (at > 0 ? NEEDED_BY.length : 0)));
    const lines = chain.map(
      ({ path, size, reason }, at) =>
        `${(at > 0 ? NEEDED_BY + path : path).padEnd(width)}  ${formatSize(size).padStart(6)}  ${reason}`,
    );
    return index > 0 ? ['', ...lines] : lines;
  });
}

function* rowsOf(branch: Branch, lead: string, indent: string): Generator<Branch> {
  yield { ...branch, name: lead + branch.name };
  for (const child of branch.children) {
    const isLast = child === branch.children.at(-1);
    yield* rowsOf(child, indent + (isLast ? '└── ' : '├── '), indent + (isLast ? '    ' : '│   '));
  }
}
