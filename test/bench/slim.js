// Slims three Debian servers with no options. The arguments are mmdebstrap's variants to install them on: `debootstrap`
// is its default, and `apt` the smallest that can install packages.
import { mkdirSync, readFileSync } from 'node:fs';
import { debianImages } from '../support/debian-images.js';
import { BUNDLE, measure, printTable, WORK } from './measure.js';

const rows = [];
for (const variant of process.argv.length > 2 ? process.argv.slice(2) : ['debootstrap', 'apt']) {
  mkdirSync(`${WORK}/${variant}`);
  for (const [name, image] of Object.entries(await debianImages(`${WORK}/${variant}`, variant))) {
    const command = [...BUNDLE, 'slim', image, `oci:${WORK}/small:v`, '--json'];
    const { cpu } = measure(['sh', '-c', '"$@" >"$0"', `${WORK}/result`, ...command]);
    const { sizeBefore, size } = JSON.parse(readFileSync(`${WORK}/result`, 'utf8'));
    const sizes = [sizeBefore, size].map((bytes) => `${Math.round(bytes / 1e6)} MB`);
    rows.push([name, variant, ...sizes, (sizeBefore / size).toFixed(1), `${cpu.toFixed(0)} s`]);
  }
}
printTable(['image', 'base', 'before', 'after', 'times smaller', 'CPU time'], rows);
