import { setTimeout as sleep } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { runIn } from './container.js';

/** Starts a server in a root, until the test ends, and repeats `ask` until it gets an answer. */
export async function askServerIn(root, command, options, ask) {
  const server = runIn(root, command, { ...options, reject: false, all: true });
  onTestFinished(() => server.kill() && server);
  while (server.exitCode === null) {
    const answer = await ask().catch(() => undefined);
    if (answer !== undefined) return answer;
    await sleep(50);
  }
  throw new Error(`the server ended: ${(await server).all}`);
}

export async function fetchText(port, path = '/') {
  return (await fetch(`http://127.0.0.1:${port}${path}`)).text();
}
