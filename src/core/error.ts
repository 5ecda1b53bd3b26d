import { getSystemErrorMap } from 'node:util';

/** Why a command failed. Codes are stable; messages may be reworded. */
export type ErrorCode =
  | 'USAGE'
  | 'NOT_FOUND'
  | 'BAD_INPUT'
  | 'BAD_ELF'
  | 'BAD_IMAGE'
  | 'LIBRARY_NOT_FOUND'
  | 'CONFLICT'
  | 'SENSITIVE_FILE'
  | 'SOURCE_CHANGED'
  | 'BAD_OUTPUT'
  | 'LIMIT_EXCEEDED'
  | 'IO'
  | 'NOT_PERMITTED'
  | 'HELPER_MISSING'
  | 'HELPER_FAILED'
  | 'RUN_FAILED'
  | 'REGISTRY'
  | 'UNAUTHORIZED'
  | 'TEST_FAILED'
  | 'SIZE_EXCEEDED'
  | 'REQUIREMENT_UNMET'
  | 'ABORTED'
  | 'INTERNAL';

interface Explanation {
  details?: readonly string[];
  hint?: string;
  cause?: unknown;
}

/** The one error that commands throw. Its message reads "cannot do X: cause". */
export class BundleError extends Error {
  override readonly name = 'BundleError';
  readonly code: ErrorCode;
  /** Evidence, a line each: the places searched, a program's last output. */
  readonly details: readonly string[];
  /** What to try next. */
  readonly hint: string | undefined;

  constructor(code: ErrorCode, message: string, { details = [], hint, cause }: Explanation = {}) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    this.details = details;
    this.hint = hint;
  }
}

const SYSTEM_HINTS: Readonly<Record<string, string>> = {
  ENOSPC: 'free some space there; temporary files go to $TMPDIR',
  EDQUOT: 'free some space there; temporary files go to $TMPDIR',
  EACCES: 'check its permissions, or run as a user who has them',
  EMFILE: 'raise the limit on open files, as with "ulimit -n 1024"',
  ENFILE: 'the whole system is out of descriptors; try again when less is running',
  EROFS: 'choose a place that can be written to',
};

/** Words a failed system call as "cannot `action`: cause". A BundleError passes through. */
export function cannot(action: string, cause: unknown): BundleError {
  if (cause instanceof BundleError) return cause;
  return new BundleError('IO', `cannot ${action}: ${describeCause(cause)}`, {
    hint: SYSTEM_HINTS[errnoOf(cause) ?? ''],
    cause,
  });
}

/** The `ENOENT`-style code of a system error. */
export function errnoOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

/** The system's words for an error, without the call and temporary path that Node appends. */
export function describeCause(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const known = 'errno' in error && typeof error.errno === 'number' && getSystemErrorMap().get(error.errno);
  return known ? known[1] : error.message;
}
