import type { Choice } from '../package.js';

// Debian's control format, deb822(5): paragraphs of "Name: value", where a line that begins with a space carries on.

export function paragraphsOf(text: string): string[] {
  const plain = text.includes('\r') ? text.replaceAll('\r\n', '\n') : text;
  return plain.split('\n\n').filter((paragraph) => paragraph.includes(':'));
}

/** The first line of a field's value. */
export function fieldOf(paragraph: string, name: string): string | undefined {
  const start = paragraph.startsWith(`${name}:`) ? 0 : paragraph.indexOf(`\n${name}:`) + 1 || undefined;
  if (start === undefined) return undefined;
  const end = paragraph.indexOf('\n', start);
  return paragraph.slice(start + name.length + 1, end < 0 ? undefined : end).trim();
}

/** `a (>= 1) | b:any, c` without its versions and architectures. */
export function parseRelations(value: string | undefined): Choice[] {
  if (!value) return [];
  const names = value.replace(/\s*([^\s(:,|]*)[^,|]*/g, '$1');
  return names
    .split(',')
    .map((choice) => choice.split('|').filter(Boolean))
    .filter((choice) => choice.length > 0);
}
