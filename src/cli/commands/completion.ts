import { BundleError } from '../../core/error.js';
import { COMPLETE, type Command } from '../command.js';

const BASH = `_elfbundle() {
  mapfile -t COMPREPLY < <("\${COMP_WORDS[0]}" ${COMPLETE} "\${COMP_WORDS[@]:1:COMP_CWORD}")
}
complete -o bashdefault -o default -F _elfbundle bundle elfbundle`;

const SCRIPTS = new Map([
  ['bash', BASH],
  [
    'zsh',
    `_elfbundle() {
  local -a found=(\${(f)"$(\${words[1]} ${COMPLETE} "\${(@)words[2,CURRENT]}")"})
  compadd -a found || _files
}
compdef _elfbundle bundle elfbundle`,
  ],
]);

export const command: Command = {
  usage: '[bash|zsh]',
  summary: 'Print a script that makes the shell complete commands and options',
  groups: {},
  examples: [['source <(bundle completion)', 'Turn it on; put this line in ~/.bashrc or ~/.zshrc']],
  async run({ operands: [shell = process.env.SHELL?.endsWith('zsh') ? 'zsh' : 'bash'], terminal }) {
    const script = SCRIPTS.get(shell);
    if (!script) throw new BundleError('USAGE', `cannot complete for ${shell}: there are scripts for bash and zsh`);
    terminal.print(script.split('\n'));
  },
};
