import { formatSize } from '../../../core/size.js';
import type { AbsentList, PageData } from '../data.js';
import { make } from './dom.js';

/** The sections below the map: warnings, hints, and what is not in the image. */
export function notesOf({ warnings, hints, absent }: PageData): HTMLElement[] {
  return [
    ...messagesOf('Warnings', 'warnings', warnings),
    ...messagesOf('Hints', 'hints', hints),
    ...absent.filter(({ rows }) => rows.length > 0).map(tableOf),
  ];
}

function messagesOf(heading: string, className: string, messages: readonly string[]): HTMLElement[] {
  const list = make('ul', className);
  for (const message of messages) list.append(make('li', '', message));
  return messages.length > 0 ? [make('section', '', make('h2', '', heading), list)] : [];
}

function tableOf({ heading, explanation, rows }: AbsentList): HTMLElement {
  const columns = ['Size', 'Path', rows.some(({ flag }) => flag) ? 'To bring it' : ''];
  const lines = rows.map(({ path, size, why, flag }) =>
    make(
      'tr',
      '',
      make('td', 'size', formatSize(size)),
      make('td', '', make('span', 'name', path), why && make('span', 'quiet', why)),
      make('td', '', flag && make('code', '', flag)),
    ),
  );
  const table = make('table', '', make('tr', '', ...columns.map((name) => make('th', '', name))), ...lines);
  return make('section', '', make('h2', '', heading), make('p', 'quiet', explanation), table);
}
