import { execaSync } from 'execa';

/** A static program with no libc, which would bring its own ARM version. */
export function armProgram(path, arch, float, source = '') {
  const flags = ['-marm', `-march=${arch}`, `-mfloat-abi=${float}`, '-static', '-nostdlib', '-xc', '-', '-o', path];
  execaSync('arm-linux-gnueabihf-gcc', flags, { input: `void _start(void) {}\n${source}` });
  return path;
}

/** Like what Go's linker writes: the soft-float ABI and no attributes whatever GOARM is, and build information. */
export function goArmProgram(path, setting) {
  const settings = String.raw`path\tapp\nbuild\tGOARCH=arm\nbuild\tGOOS=linux\nbuild\tGOARM=${setting}\n`;
  const info = String.raw`"\377 Go buildinf:\4\2${'\\0'.repeat(16)}\10go1.24.0" "${settings}"`;
  armProgram(path, 'armv5te', 'soft', `char info[] __attribute__((section(".go.buildinfo"), aligned(16))) = ${info};`);
  execaSync('arm-linux-gnueabihf-objcopy', ['--remove-section', '.ARM.attributes', path]);
  return path;
}
