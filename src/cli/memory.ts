const CHECK_INTERVAL_MS = 200;
/** Ordinary jobs stay below this, and run at full speed. */
const LARGE_HEAP = 40_000_000;

/** V8 lets a heap grow to several times what it holds. Once a job turns out to be large, ask it to be thrifty. */
export function keepMemoryDown(): void {
  const timer = setInterval(async () => {
    if (process.memoryUsage().heapUsed < LARGE_HEAP) return;
    clearInterval(timer);
    (await import('node:v8')).setFlagsFromString('--optimize-for-size');
  }, CHECK_INTERVAL_MS).unref();
}
