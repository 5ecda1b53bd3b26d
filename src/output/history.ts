// Builders record each step in an image's history, each in a dialect of its own. This turns them back into a Dockerfile.
import type { HistoryEntry, RunConfig } from '../image/formats.js';
import { instructionsFor } from './dockerfile.js';

const INSTRUCTION =
  /^(ADD|ARG|CMD|COPY|ENTRYPOINT|ENV|EXPOSE|HEALTHCHECK|LABEL|MAINTAINER|ONBUILD|SHELL|STOPSIGNAL|USER|VOLUME|WORKDIR) /;
/** Only the last of these counts. */
const SINGLE = /^(CMD|ENTRYPOINT|STOPSIGNAL|USER|WORKDIR) /;
/** `|2 A=1 B=2` are the build arguments that a command saw. */
const SHELL_COMMAND = /^(?:RUN )?(?:\|\d+ .*?)?(?:\/usr)?\/bin\/(?:ba)?sh (?:-\w+ (?:pipefail )?)*?-\w*c (.*)$/s;

/** The history, and then whatever the config has that the history does not explain. */
export function rebuildDockerfile(history: readonly HistoryEntry[], config: RunConfig): string {
  // A health check is recorded as a dump of Go's struct; the config has it in better shape.
  const steps = history.flatMap((step) => instructionOf(step) ?? []).filter((step) => !step.startsWith('HEALTHCHECK '));
  const untold = instructionsFor(config).filter((line) => !isTold(line, steps));
  const lines = [
    'FROM scratch',
    ...steps.map((step) => step.replace(/\\?\r?\n/g, step.startsWith('#') ? '\n# ' : ' \\\n')),
    ...untold.map((line) => line.replace(/\r?\n|\r/g, '\\n')),
  ];
  return `${lines.join('\n')}\n`;
}

/** A step as a Dockerfile would have it, or as a comment if it was no Dockerfile's doing. */
export function instructionOf({ created_by: recorded = '', empty_layer }: HistoryEntry): string | undefined {
  const step = recorded.replace(/ # (buildkit|elfbundle)$/, '').trim();
  const command = SHELL_COMMAND.exec(step)?.[1];
  const plain = (command?.startsWith('#(nop)') ? command.slice('#(nop)'.length) : step).trim();
  if (INSTRUCTION.test(plain)) return tidy(plain);
  if (command !== undefined && !command.startsWith('#(nop)')) return `RUN ${command.trim()}`;
  if (step.startsWith('RUN ')) return step;
  if (plain) return `# ${plain}`;
  return empty_layer ? undefined : '# a layer with no recorded command';
}

/** Undoes Go's way of printing lists and maps, and the classic builder's way of naming a source. */
function tidy(instruction: string): string {
  const [, name = '', rest = ''] = /^(\w+) +(.*)$/s.exec(instruction) ?? [];
  if (name === 'ADD' || name === 'COPY') return `${name} ${rest.replace(/((?:file|dir|multi):\w+) in /, '$1 ')}`;
  if (name === 'EXPOSE') return `${name} ${rest.replace(/^map\[|:\{\}|\]$/g, '')}`;
  const [, list] = /^\[(.*)\]$/s.exec(rest) ?? [];
  if (list === undefined) return `${name} ${rest}`;
  const words = list.match(/"(?:[^"\\]|\\.)*"|[^\s,]+/g) ?? [];
  return `${name} [${words.map((word) => (word.startsWith('"') ? word : JSON.stringify(word))).join(', ')}]`;
}

function isTold(line: string, steps: readonly string[]): boolean {
  const name = line.slice(0, line.indexOf(' ') + 1);
  const gist = (text: string) => text.slice(name.length).replace(/\/tcp\b|[\s"',=\\[\]]/g, '');
  const told = steps.filter((step) => step.startsWith(name)).map(gist);
  return SINGLE.test(line) ? told.at(-1) === gist(line) : told.some((step) => step.includes(gist(line)));
}
