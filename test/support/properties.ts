import fc from 'fast-check';

// Seeded and quick by default. `npm run test:fuzz` raises the count and takes another seed.
fc.configureGlobal({ seed: Number(process.env.FUZZ_SEED ?? 20_26), numRuns: Number(process.env.FUZZ_RUNS ?? 200) });
