// Slims three Debian servers with no options, on mmdebstrap's default variant and on its smallest one with apt.
import { mkdirSync, readFileSync } from 'node:fs';
import { debianImages } from '../support/debian-images.js';
import { BUNDLE, measure, printTable, WORK } from './measure.js';

const rows = [];
for (const variant of ['debootstrap', 'apt']) {
  mkdirSync(`${WORK}/${variant}`);
  for (const [name, image] of Object.entries(await debianImages(`${WORK}/${variant}`, variant))) {
    const command = [...BUNDLE, 'slim', image, `oci:${WORK}/small:v`, '--json'];
    const { seconds } = measure(['sh', '-c', '"$@" >"$0"', `${WORK}/result`, ...command]);
    const { sizeBefore, size } = JSON.parse(readFileSync(`${WORK}/result`, 'utf8'));
    const sizes = [sizeBefore, size].map((bytes) => `${Math.round(bytes / 1e6)} MB`);
    rows.push([name, variant, ...sizes, (sizeBefore / size).toFixed(1), `${seconds.toFixed(0)} s`]);
  }
}
printTable(['image', 'base', 'before', 'after', 'times smaller', 'time'], rows);
