import type { ProgramInspection } from '../commands/inspect/inspect.js';
import { formatSize } from '../core/size.js';
import { count } from '../core/wording.js';
import type { Branch } from '../output/reason-tree.js';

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

function* rowsOf(branch: Branch, lead: string, indent: string): Generator<Branch> {
  yield { ...branch, name: lead + branch.name };
  for (const child of branch.children) {
    const isLast = child === branch.children.at(-1);
    yield* rowsOf(child, indent + (isLast ? '└── ' : '├── '), indent + (isLast ? '    ' : '│   '));
  }
}
