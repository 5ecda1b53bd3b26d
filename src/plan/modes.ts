/** From a file's mode to its new one. */
export type ModeChange = (mode: number, isFolder: boolean) => number;

/** The bits that belong to each class of user, with setuid, setgid and sticky. */
const CLASSES: Readonly<Record<string, number>> = { u: 0o4700, g: 0o2070, o: 0o1007, a: 0o7777 };
const PERMISSIONS: Readonly<Record<string, number>> = { r: 0o444, w: 0o222, x: 0o111, s: 0o6000, t: 0o1000 };
const SHIFTS: Readonly<Record<string, number>> = { u: 6, g: 3, o: 0 };
const CLAUSE = /^([ugoa]*)((?:[-+=](?:[ugo]|[rwxXst]*))+)$/;

/** A mode as chmod takes it, `755` or `u+x,g=u`, read with a umask of 0. Nothing if it is neither. */
export function parseMode(text: string): ModeChange | undefined {
  if (/^0*[0-7]{1,4}$/.test(text)) return () => Number.parseInt(text, 8);
  const steps: ModeChange[] = [];
  for (const clause of text.split(',')) {
    const [, who, actions] = CLAUSE.exec(clause) ?? [];
    if (actions === undefined) return undefined;
    const affected = bitsOf(who || 'a', CLASSES);
    steps.push(...actions.split(/(?=[-+=])/).map((action) => stepFor(action, affected)));
  }
  return (mode, isFolder) => steps.reduce((current, step) => step(current, isFolder), mode);
}

function stepFor(action: string, affected: number): ModeChange {
  const [operator, letters] = [action[0], action.slice(1)];
  const copied = SHIFTS[letters];
  return (mode, isFolder) => {
    const spelled = letters.replaceAll('X', isFolder || mode & 0o111 ? 'x' : '');
    const bits = affected & (copied === undefined ? bitsOf(spelled, PERMISSIONS) : ((mode >> copied) & 7) * 0o111);
    if (operator === '=') return (mode & ~affected) | bits;
    return operator === '+' ? mode | bits : mode & ~bits;
  };
}

function bitsOf(letters: string, table: Readonly<Record<string, number>>): number {
  return [...letters].reduce((bits, letter) => bits | (table[letter] ?? 0), 0);
}
