// JSON.parse quotes the text around an error, passwords included, and often gives no position. This finds the place.

interface SyntaxProblem {
  readonly offset: number;
  readonly problem: string;
  readonly hint?: string;
}

/** What may come next, worded for a message. */
type Expected = 'a value' | 'a key in double quotes' | 'a colon' | 'a comma or a closing bracket' | 'nothing more';

const SPACE = /[ \t\r\n]*/y;
const LITERAL = /(?:true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?)(?![\w.])/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[0-9a-fA-F]{4})/y;

const HINTS: readonly (readonly [RegExp, string])[] = [
  [/^(\/[/*]|#)/, 'JSON has no comments'],
  [/^['\u2018-\u201e]/, 'JSON takes only straight double quotes'],
  [/^0\d/, 'a number may not begin with 0; put it in double quotes'],
  [/^[\u00a0\u200b\ufeff]/, 'an invisible character stands there; delete it'],
];

/** The first thing in `text` that JSON.parse would refuse. */
export function findSyntaxError(text: string): SyntaxProblem | undefined {
  const closers: string[] = [];
  const afterValue = (): Expected => (closers.length > 0 ? 'a comma or a closing bracket' : 'nothing more');
  let expected = 'a value' as Expected;
  let previous = { character: '', offset: 0 };

  for (let offset = skip(SPACE, text, 0); offset < text.length; ) {
    const character = text.charAt(offset);
    let end = offset + 1;
    if (character === closers.at(-1) && previous.character === ',') {
      return { offset: previous.offset, problem: 'a comma follows the last item', hint: 'remove that comma' };
    }
    if (character === closers.at(-1) && (expected === afterValue() || '[{'.includes(previous.character))) {
      closers.pop();
      expected = afterValue();
    } else if (character === ',' && expected === 'a comma or a closing bracket') {
      expected = closers.at(-1) === '}' ? 'a key in double quotes' : 'a value';
    } else if (character === ':' && expected === 'a colon') {
      expected = 'a value';
    } else if (character === '"' && (expected === 'a value' || expected === 'a key in double quotes')) {
      const scanned = scanString(text, offset);
      if (typeof scanned !== 'number') return scanned;
      end = scanned;
      expected = expected === 'a value' ? afterValue() : 'a colon';
    } else if ('[{'.includes(character) && expected === 'a value') {
      closers.push(character === '{' ? '}' : ']');
      expected = character === '{' ? 'a key in double quotes' : 'a value';
    } else {
      end = skip(LITERAL, text, offset);
      if (end === offset || expected !== 'a value') {
        const hint = HINTS.find(([sign]) => sign.test(text.slice(offset, offset + 2)))?.[1];
        return { offset, problem: `expected ${expected}`, hint };
      }
      expected = afterValue();
    }
    previous = { character, offset };
    offset = skip(SPACE, text, end);
  }
  if (expected === 'nothing more') return undefined;
  const problem = previous.character ? `it ends early, before ${expected}` : 'it is empty';
  return { offset: text.trimEnd().length, problem };
}

/** Where the string that opens at `start` ends. */
function scanString(text: string, start: number): number | SyntaxProblem {
  let offset = start + 1;
  while (offset < text.length && !'\r\n'.includes(text.charAt(offset))) {
    const character = text.charAt(offset);
    if (character === '"') return offset + 1;
    if (character < ' ') return { offset, problem: 'a string holds a control character', hint: 'write a tab as \\t' };
    const next = character === '\\' ? skip(ESCAPE, text, offset) : offset + 1;
    if (next === offset) return { offset, problem: 'a string holds a bad escape', hint: 'write a backslash as \\\\' };
    offset = next;
  }
  return { offset: start, problem: 'a string is not closed on its line' };
}

function skip(pattern: RegExp, text: string, offset: number): number {
  pattern.lastIndex = offset;
  return pattern.test(text) ? pattern.lastIndex : offset;
}
