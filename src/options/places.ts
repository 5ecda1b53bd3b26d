import type { Job } from '../core/job.js';
import { type Output, type Place, reserveOutputs } from '../host/outputs.js';
import { isStandardOutput, parseReference } from '../image/reference.js';
import { flagOf, type Option } from './declare.js';

type Declared = Readonly<Record<string, Partial<Option>>>;

const OUTPUT_KINDS = {
  output: 'file',
  archive: 'archive',
  Dockerfile: 'Dockerfile',
  'output folder': 'folder',
} as const;
const TRANSPORT_KINDS: Readonly<Record<string, Output['kind']>> = { folder: 'folder', oci: 'layout' };

/**
 * Puts a call under the rule for outputs, by what its options say that they name. `operands` says the same of the
 * command's arguments.
 */
export function reservePlaces(job: Job, options: Declared, operands: Declared, given: object): void {
  const values = new Map<string, unknown>(Object.entries(given));
  const textsOf = (key: string) => [values.get(key)].flat().filter((value) => typeof value === 'string');
  const outputs = new Map<string, Output>();
  const inputs: Place[] = [];

  for (const [key, { names, absorbs }] of Object.entries({ ...operands, ...options })) {
    for (const text of names ? textsOf(key) : []) {
      const place = { path: text, given: key in operands ? text : `${flagOf(key)} ${text}` };
      if (names === 'input') {
        inputs.push(place);
      } else if (names === 'image input') {
        const source = parseReference(text);
        if ('path' in source && source.path !== '-') inputs.push({ ...place, path: source.path });
      } else if (names === 'image output') {
        const target = parseReference(text);
        if (!('path' in target)) continue;
        const path = isStandardOutput(target) ? '/dev/stdout' : target.path;
        outputs.set(text, { path, given: text, kind: TRANSPORT_KINDS[target.transport] ?? 'archive' });
      } else if (names) {
        outputs.set(place.given, { ...place, kind: OUTPUT_KINDS[names], absorbs: absorbs ? textsOf(absorbs) : [] });
      }
    }
  }
  reserveOutputs(job, [...outputs.values()], inputs);
}
