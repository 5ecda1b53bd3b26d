/** What a command says while it works. */
export type ProgressEvent =
  /** `note` is shown by default, `info` with `--verbose`. */
  | { readonly type: 'warning' | 'hint' | 'note' | 'info' | 'debug'; readonly message: string }
  /** The next part of the work has begun: `testing the result`. */
  | { readonly type: 'step'; readonly message: string }
  /** What a program that we run has printed, where it was asked for. */
  | { readonly type: 'output'; readonly text: string }
  /** Bytes moved so far; the last event for a label has `done === total`. */
  | { readonly type: 'transfer'; readonly label: string; readonly done: number; readonly total: number };

/** What every command takes besides its own options. */
export interface Controls {
  /** Stops the command. It cleans up, then rejects with the code `ABORTED`. */
  signal?: AbortSignal;
  onProgress?: (event: ProgressEvent) => void;
}
