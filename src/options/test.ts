import { isAnyGiven, type OptionGroup, type Values } from './declare.js';

export const testOptions = {
  test: { kind: 'flag', alias: 't', help: 'Run the program in a chroot of the result' },
  testCommand: { kind: 'verbatim', value: 'CMD', help: 'Test with this shell command instead' },
  testStdin: { kind: 'verbatim', value: 'TEXT', help: 'Standard input for the test' },
  testStdout: { kind: 'verbatim', value: 'TEXT', help: 'What the test must print, surrounding white space aside' },
  repair: { kind: 'flag', help: 'When the test fails, add what makes it pass; implies --test' },
  busybox: { kind: 'text', value: 'PATH', help: 'The busybox that runs --test-command' },
  timeout: { kind: 'seconds', value: 'SECONDS', help: 'Time limit for each test or traced run (default 60)' },
} as const satisfies OptionGroup;

export type TestOptions = Values<typeof testOptions>;

export function wantsTest(options: TestOptions): boolean {
  return isAnyGiven(options, ['test', 'testCommand', 'testStdin', 'testStdout', 'repair']);
}
