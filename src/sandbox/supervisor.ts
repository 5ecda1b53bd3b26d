import type { Readable } from 'node:stream';

/**
 * The command's parent. It reports the exit status on descriptor 3 and stays until we answer, since the daemons in a
 * PID namespace die with its first process. If we are killed and never answer, it takes the command along.
 */
export const SUPERVISOR = `
marked() { grep -ls "^Max resident set  *$(($0 * 1024)) " /proc/[0-9]*/limits | cut -d/ -f3; }
{ read -r _ <&3 || kill -KILL $(marked) 0; } &
exec 4>&2 2>&3
(ulimit -S -m "$0" 2>/dev/null; exec "$@" 2>&4 4>&-)
echo "ended $?" >&3
wait`;

/** The last step before the command. Whatever fails before it has spoken is ours, and not the program. */
export const ANNOUNCE = 'echo "started $$" >&3; exec "$@" 3>&-';

/** What these two have said so far. */
export interface Reports {
  /** The command's number in its own PID namespace, once it has started. */
  pid?: number;
  status?: number;
  /** Whether a signal ended it. Its status cannot tell, since a program may exit with 143; a shell's remark can. */
  wasSignalled: boolean;
  isOver: boolean;
}

export function readReports(control: Readable): Readonly<Reports> {
  const reports: Reports = { wasSignalled: false, isOver: false };
  const onLine = (line: string) => {
    const [, word, number] = /^(started|ended) (\d+)$/.exec(line) ?? [];
    if (word === 'started') reports.pid = Number(number);
    else if (word === 'ended') Object.assign(reports, { status: Number(number), isOver: true });
    else reports.wasSignalled = true;
  };
  let unended = '';
  control.setEncoding('latin1').on('data', (text: string) => {
    const lines = (unended + text).split('\n');
    unended = lines.pop() ?? '';
    lines.forEach(onLine);
  });
  control.once('close', () => Object.assign(reports, { isOver: true }));
  return reports;
}
