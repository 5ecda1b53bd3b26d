import { execa } from 'execa';

/** End-to-end tests run the built program, so build it first. */
export default async function setup() {
  await execa('node', ['scripts/build.js']);
}
