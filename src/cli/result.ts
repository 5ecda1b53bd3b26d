import type { BundleResult } from '../commands/bundle.js';
import { BundleError } from '../core/error.js';
import { formatSize } from '../core/size.js';
import { count } from '../core/wording.js';
import { isStandardOutput, parseReference } from '../image/reference.js';
import type { Call } from './command.js';

interface WritingOptions {
  readonly to?: readonly string[];
  readonly dryRun?: boolean;
}

/** The last operand is the output. `what` names the others, for the error. */
export function splitOutput({ operands, options, json }: Call, what: string): { inputs: string[]; output: string } {
  const output = operands.at(-1);
  const hasContent = operands.length > 1 || ['add', 'include', 'package'].some((key) => key in options);
  if (output === undefined || !hasContent) {
    throw new BundleError('USAGE', `name ${what} and then the output`, { hint: '--help shows examples' });
  }
  if (json && usesStandardOutput(output, options as WritingOptions)) {
    throw new BundleError('USAGE', 'cannot use --json: standard output already carries the archive', {
      hint: 'write the JSON to a file with --report',
    });
  }
  return { inputs: operands.slice(0, -1), output };
}

/** What a command that writes a folder or an image has to show for it. */
export function printResult({ terminal, json, ...call }: Call, output: string, result: BundleResult): void {
  const options = call.options as WritingOptions;
  const { files, size, digest } = result;
  const listing = () =>
    files
      .filter(({ path, type }, at) => type !== 'directory' || !files[at + 1]?.path.startsWith(`${path}/`))
      .map(({ path, type, size, target, reason }) => {
        const name = type === 'symlink' ? `${path} -> ${target}` : type === 'directory' ? `${path}/` : path;
        return `${(type === 'file' ? formatSize(size) : '').padStart(7)}  ${name}  (${reason})`;
      });

  const isDigestSaid = digest && usesStandardOutput(output, options);
  if (json) terminal.printJson(result);
  else if (options.dryRun) terminal.print(listing());
  else if (digest && !isDigestSaid) terminal.print([digest]);
  if (!options.dryRun && terminal.shows('info')) for (const line of listing()) terminal.say('info', line);

  const amount = `${count(files.filter(({ type }) => type === 'file').length, 'file')}, ${formatSize(size)}`;
  const where = [output, ...(options.to ?? [])].join(', ');
  const verb = options.dryRun ? 'would write' : 'wrote';
  terminal.say('summary', `${verb} ${amount}, to ${where}${isDigestSaid ? ` (${digest})` : ''}`);
}

function usesStandardOutput(output: string, { to = [] }: WritingOptions): boolean {
  return [output, ...to].map(parseReference).some(isStandardOutput);
}
