import { split } from 'shlex';

/** The command line that results from doing as a hint or a warning says. */
export function following(args, stderr) {
  const [, dropped = '', added = ''] = /(?:drop (--.*?)(?:, and |$)|(?=add --))(?:add (--.*))?$/m.exec(advice(stderr));
  const changed = [...args];
  for (const [flag, value] of pairs(split(dropped))) {
    const index = changed.findIndex((word, at) => word === flag && changed[at + 1] === value);
    changed.splice(index, 2);
  }
  return [...changed, ...split(added)];
}

/** What the last piece of advice says to do: `drop --without tzdata, and add --with tzdata`. */
export function advice(stderr) {
  return [...stderr.matchAll(/(?:if you|more,|matters,|--repair,) ((?:drop|add) --.*)$/gm)].at(-1)?.[1];
}

function pairs(words) {
  return words.flatMap((word, index) => (index % 2 === 0 ? [[word, words[index + 1]]] : []));
}
