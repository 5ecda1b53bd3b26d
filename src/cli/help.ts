import yargs from 'yargs/yargs';
import { flagOf, flatten, type Option } from '../options/declare.js';
import { type Command, groupsOf } from './command.js';
import { COMMAND_NAMES, loadCommand } from './commands/index.js';

const WIDTH = 120;

/** The main job's help also lists the other commands. */
export async function formatHelp(name: string | undefined, command: Command): Promise<string[]> {
  const page = yargs([]).locale('en').help(false).version(false).scriptName('bundle');
  page.wrap(Math.min(WIDTH, process.stdout.columns || WIDTH));
  page.usage(`Usage: ${['bundle', name, command.usage].filter(Boolean).join(' ')}`);
  // yargs would put examples last, below a hundred lines of options.
  const width = Math.max(...command.examples.map(([line]) => line.length));
  const examples = command.examples.map(([line, meaning]) => `  ${line.padEnd(width)}  # ${meaning}`);
  for (const other of name ? [] : COMMAND_NAMES) page.command(other, (await loadCommand(other)).summary);
  for (const [heading, group] of Object.entries(groupsOf(command))) {
    for (const [key, option] of Object.entries(group)) {
      const signature = `${flagOf(key).slice(2)} ${placeholderOf(option)}`.trim();
      page.option(signature, { alias: option.alias, describe: describeOption(option), group: `${heading}:` });
    }
  }
  return [`${command.summary}.`, '', 'Examples:', ...examples, '', ...(await page.getHelp()).split('\n')];
}

/** What may follow `words`, the last of which is being typed. With none, the shell offers file names. */
export async function complete(words: readonly string[]): Promise<string[]> {
  const typed = words.at(-1) ?? '';
  const options = Object.entries(flatten(groupsOf(await loadCommand(words[0]))));
  const choices = options.find(([key]) => flagOf(key) === words.at(-2))?.[1].choices;
  const commands = words.length <= 1 && typed ? COMMAND_NAMES : [];
  const candidates = choices ?? (typed.startsWith('-') ? options.map(([key]) => flagOf(key)) : commands);
  return candidates.filter((each) => each.startsWith(typed));
}

export function placeholderOf({ value, choices }: Option): string {
  return value ?? (choices ? 'CHOICE' : '');
}

export function describeOption({ help, kind, choices }: Option): string {
  const repeats = ['list', 'verbatimList', 'pairs'].includes(kind);
  return `${help}${choices ? ` [${choices.join(', ')}]` : ''}${repeats ? ' [repeatable]' : ''}`;
}
