import type { ProgressEvent } from '../core/progress.js';
import { formatSize } from '../core/size.js';

type Progress = Extract<ProgressEvent, { type: 'step' | 'transfer' }>;

const BAR_WIDTH = 20;
/** How often a step that goes on is shown again. A log cannot be rewritten, so it gets a line less often. */
const SECONDS_BETWEEN = { terminal: 1, log: 30 };

/**
 * Returns what takes progress events, and calls `show` with a line that says how far the work is. Quick work shows
 * nothing. A terminal also gets an empty line when a transfer is over.
 */
export function followProgress(place: 'terminal' | 'log', show: (line: string) => void): (event: Progress) => void {
  let timer: NodeJS.Timeout | undefined;
  let amount: string | undefined;
  return (event) => {
    if (event.type === 'transfer') {
      amount = event.done < event.total ? describeTransfer(event, place) : undefined;
      if (place === 'terminal') show(amount ?? '');
      return;
    }
    const began = Date.now();
    const tick = () => show(amount ?? `${event.message} (${Math.round((Date.now() - began) / 1000)} s)`);
    clearInterval(timer);
    timer = setInterval(tick, SECONDS_BETWEEN[place] * 1000).unref();
  };
}

function describeTransfer({ label, done, total }: Extract<Progress, { type: 'transfer' }>, place: string): string {
  const bar = '='.repeat(Math.floor((BAR_WIDTH * done) / total)).padEnd(BAR_WIDTH);
  return `${label}${place === 'terminal' ? ` [${bar}]` : ':'} ${formatSize(done)} of ${formatSize(total)}`;
}
