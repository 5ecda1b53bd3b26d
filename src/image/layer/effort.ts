import { deflateRawSync } from 'node:zlib';

const SAMPLE_STRIDE = 61;
/** Two of deflate's windows. */
const PROBE_SIZE = 64 * 1024;

/**
 * The zlib level for a block, from its bytes alone. A careful search for matches pays on machine code and text. It
 * finds little in dense data, and little more than a quick one in padding. On what is compressed already, deflate is at
 * its slowest and gains nothing.
 */
export function levelFor(block: Buffer): number {
  const skew = skewOf(block);
  if (skew < 1.02 && !repeats(block)) return 0;
  return skew >= 8 && skew < 32 ? 4 : 2;
}

/** How much more often two sampled bytes are equal than in noise: from 1 up to 256. */
function skewOf(block: Buffer): number {
  const counts = new Float64Array(256);
  for (let at = 0; at < block.length; at += SAMPLE_STRIDE) {
    const byte = block[at] ?? 0;
    counts[byte] = (counts[byte] ?? 0) + 1;
  }
  const equalPairs = counts.reduce((sum, count) => sum + count * (count - 1), 0);
  return (256 * equalPairs) / (block.length / SAMPLE_STRIDE) ** 2;
}

function repeats(block: Buffer): boolean {
  const probe = block.subarray(0, PROBE_SIZE);
  return deflateRawSync(probe, { level: 1 }).length < 0.99 * probe.length;
}
