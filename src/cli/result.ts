import { join } from 'shlex';
import type { BundleResult } from '../commands/bundle/bundle.js';
import { BundleError } from '../core/error.js';
import { formatSize } from '../core/size.js';
import { count } from '../core/wording.js';
import { isStandardOutput, parseReference } from '../image/reference.js';
import type { Call } from './command.js';

interface WritingOptions {
  readonly to?: readonly string[];
  readonly dryRun?: boolean;
  readonly dockerfile?: string;
  readonly tag?: readonly string[];
}

/** The last operand is the output. `what` names the others, for the error. Some options can stand in for them. */
export function splitOutput(
  call: Call,
  what: string,
  inPlaceOfInputs: readonly string[] = [],
): { inputs: string[]; output: string } {
  const { operands, options, json } = call;
  const output = operands.at(-1);
  const hasContent =
    operands.length > 1 || ['add', 'include', 'package', ...inPlaceOfInputs].some((key) => key in options);
  if (output === undefined || !hasContent) {
    throw new BundleError('USAGE', `name ${what} and then the output`, { hint: '--help shows examples' });
  }
  if (json && usesStandardOutput(destinationsOf(call, output))) {
    throw new BundleError('USAGE', 'cannot use --json: standard output already carries the archive', {
      hint: 'write the JSON to a file with --report',
    });
  }
  return { inputs: operands.slice(0, -1), output };
}

/** What a command that writes a folder or an image has to show for it. */
export function printResult(call: Call, output: string, result: BundleResult): void {
  const { terminal, json } = call;
  const options = call.options as WritingOptions;
  const { files } = result;
  const listing = () =>
    files
      .filter(({ path, type }, at) => type !== 'directory' || !files[at + 1]?.path.startsWith(`${path}/`))
      .map(({ path, type, size, target, reason }) => {
        const name = type === 'symlink' ? `${path} -> ${target}` : type === 'directory' ? `${path}/` : path;
        return `${(type === 'file' ? formatSize(size) : '').padStart(7)}  ${name}  (${reason})`;
      });

  if (options.dryRun && !json) terminal.print(listing());
  if (!options.dryRun && terminal.shows('info')) for (const line of listing()) terminal.say('info', line);
  printDigest(call, result, describeAmount(result), destinationsOf(call, output));
}

export function describeAmount({ files, size }: BundleResult): string {
  return `${count(files.filter(({ type }) => type === 'file').length, 'file')}, ${formatSize(size)},`;
}

/** The digest or the JSON, and one line that says `what` went where. */
export function printDigest(
  { terminal, json, options }: Call,
  result: { readonly digest?: string },
  what: string,
  destinations: readonly string[],
): void {
  const { digest } = result;
  const isTaken = usesStandardOutput(destinations);
  if (json && !isTaken) terminal.printJson(result);
  else if (digest && !isTaken) terminal.print([digest]);
  const verb = (options as WritingOptions).dryRun ? 'would write' : 'wrote';
  terminal.say('summary', `${verb} ${what} to ${destinations.join(', ')}${digest && isTaken ? ` (${digest})` : ''}`);
  const command = buildCommand(options as WritingOptions, destinations);
  if (command) terminal.say('summary', `build it with: ${command}`);
}

/** The context is the output folder, so the usual `docker build .` would copy the wrong one. */
function buildCommand({ dockerfile, dryRun, tag = [] }: WritingOptions, destinations: readonly string[]) {
  if (dockerfile === undefined || dryRun) return undefined;
  const folder = destinations.map(parseReference).find((each) => each.transport === 'folder')?.path ?? '';
  // Docker would take some relative paths for an option or a URL.
  const plain = (path: string) => (/^(-|git@|github\.com\/)|^[^/]*:/.test(path) ? `./${path}` : path);
  return join(['docker', 'build', ...tag.flatMap((name) => ['-t', name]), '-f', plain(dockerfile), plain(folder)]);
}

export function destinationsOf({ options }: Call, output: string): string[] {
  return [output, ...((options as WritingOptions).to ?? [])];
}

function usesStandardOutput(destinations: readonly string[]): boolean {
  return destinations.some((each) => /^(tar|\w+-archive):/.test(each) && isStandardOutput(parseReference(each)));
}
