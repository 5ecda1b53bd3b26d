/** So many warnings of one kind are shown before the rest are only counted. */
const MOST_OF_A_KIND = 10;

/** Keeps a thousand warnings of one kind from burying the one of another. */
export function foldRepeats() {
  const kinds = new Map<string, { seen: number; last: string }>();
  return {
    /** Whether to show this warning now. Warnings are of one kind if they differ only in paths and numbers. */
    admit(message: string): boolean {
      const kind = message
        .split(' ')
        .map((word) => (/[/\d]/.test(word) ? '' : word))
        .join(' ');
      const seen = (kinds.get(kind)?.seen ?? 0) + 1;
      kinds.set(kind, { seen, last: message });
      return seen <= MOST_OF_A_KIND;
    },
    /** A line for each kind that has been held back since the last call. */
    takeSummaries(): string[] {
      const folded = [...kinds.values()].filter(({ seen }) => seen > MOST_OF_A_KIND);
      kinds.clear();
      return folded.map(({ seen, last }) => {
        const others = seen - MOST_OF_A_KIND - 1;
        return others === 0 ? last : `${last} (and ${others} more like it; -v shows them)`;
      });
    },
  };
}
