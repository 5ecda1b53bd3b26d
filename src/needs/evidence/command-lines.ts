// Splits shell text into simple commands, for the sake of their arguments. What it cannot work out stays as it is spelled.

const TOKEN =
  /#.*|\\\n|\d*[<>]+&?[ \t]*[^\s;&|()]*|[\n;&|()]|(?:\$\((?:[^()]|\([^()]*\))*\)|"(?:\$\([^()]*\)|[^"\\]|\\.)*"|'[^']*'|\\.|[^\s;&|()<>])+/gs;
const BEFORE_COMMAND = /^(\w+=|(if|then|else|elif|do|while|until|exec|command|time|!|\{)$)/;

/** Each command's words, without their quotes, and with the values of `variables` and of its own constants filled in. */
export function simpleCommandsIn(text: string, variables: ReadonlyMap<string, string>): string[][] {
  const known = new Map(variables);
  const commands: string[][] = [[]];
  for (const line of text
    .replace(/^[ \t]*#.*/gm, '')
    .replace(/\\\n/g, ' ')
    .split('\n')) {
    for (const [token] of `${line}\n`.matchAll(TOKEN)) {
      const words = commands.at(-1) ?? [];
      const word = expand(token, known);
      const [, name, value] = /^(\w+)=(.*)/s.exec(word) ?? [];
      if (/^[\n;&|()#]/.test(token)) commands.push([]);
      else if (/^\d*[<>]/.test(token)) continue;
      else if (words.length > 0 && words[0] !== 'export') words.push(word);
      else if (name !== undefined && value !== undefined) known.set(name, value);
      else if (!BEFORE_COMMAND.test(word)) words.push(word);
    }
  }
  return commands.filter((words) => words.length > 0);
}

function expand(token: string, known: ReadonlyMap<string, string>): string {
  return token.replace(
    /'([^']*)'|\\(.)|\$\{(\w+)(?::?[-=]([^}]*))?\}|\$(\w+)|"/gs,
    (whole, quoted, escaped, braced, fallback, bare) =>
      whole === '"' ? '' : (quoted ?? escaped ?? known.get(braced ?? bare) ?? fallback ?? whole),
  );
}
