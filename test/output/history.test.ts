import fc from 'fast-check';
import { expect, test } from 'vitest';
import { instructionOf, rebuildDockerfile } from '../../src/output/history.js';

test.each([
  ['/bin/sh -c #(nop) ADD file:0a1b in / ', 'ADD file:0a1b /'],
  ['/bin/sh -c #(nop)  CMD ["nginx" "-g" "daemon off;"]', 'CMD ["nginx", "-g", "daemon off;"]'],
  ['/bin/sh -c #(nop)  VOLUME [/data /logs]', 'VOLUME ["/data", "/logs"]'],
  ['/bin/sh -c apt-get update && rm -c x', 'RUN apt-get update && rm -c x'],
  ['|2 A=1 B=2 /bin/sh -c make', 'RUN make'],
  ['RUN |1 A=1 /bin/bash -o pipefail -c a | b # buildkit', 'RUN a | b'],
  ['RUN make install # buildkit', 'RUN make install'],
  ['COPY app /app # buildkit', 'COPY app /app'],
  ['EXPOSE map[443/tcp:{} 80/tcp:{}]', 'EXPOSE 443/tcp 80/tcp'],
  ['umoci insert', '# umoci insert'],
])('%s was %s', (recorded, instruction) => {
  expect(instructionOf({ created_by: recorded })).toBe(instruction);
});

test('the config adds only what the history does not tell', () => {
  const history = ['ENV A=1', 'EXPOSE 80', 'CMD ["old"]', 'USER app', 'tool\nRUN not-a-step', 'RUN a\nb'];
  const config = { Env: ['A=1', 'B=x\ny'], ExposedPorts: { '80/tcp': {} }, Cmd: ['new'], User: 'app' };
  const steps = history.map((step) => ({ created_by: step }));
  expect(rebuildDockerfile(steps, config).split('\n')).toEqual([
    'FROM scratch',
    ...['ENV A=1', 'EXPOSE 80', 'CMD ["old"]', 'USER app', '# tool', '# RUN not-a-step', 'RUN a \\', 'b'],
    ...['ENV B="x\\ny"', 'CMD ["new"]', ''],
  ]);
});

test('a health check keeps its timing', () => {
  const times = { Interval: 300e9, Timeout: 1.5e9, StartPeriod: 0, StartInterval: 2e6 };
  expect(rebuildDockerfile([], { Healthcheck: { Test: ['CMD', 'ping'], ...times, Retries: 5 } })).toContain(
    '\nHEALTHCHECK --interval=300s --timeout=1.5s --start-interval=0.002s --retries=5 CMD ["ping"]\n',
  );
});

test("the config's shell and triggers are told once, and a health check runs in that shell", () => {
  const config = {
    Shell: ['/bin/bash', '-c'],
    OnBuild: ['COPY . /app'],
    Healthcheck: { Test: ['CMD-SHELL', 'a | b'] },
  };
  const lines = ['SHELL ["/bin/bash", "-c"]', 'HEALTHCHECK CMD ["/bin/bash", "-c", "a | b"]', 'ONBUILD COPY . /app'];
  for (const history of [[], [{ created_by: 'SHELL [/bin/bash -c]' }]]) {
    expect(rebuildDockerfile(history, config)).toBe(`FROM scratch\n${lines.join('\n')}\n`);
  }
});

test('any history gives a Dockerfile', () => {
  const unit = fc.constantFrom('/bin/sh ', '-c ', '#(nop) ', 'CMD ', 'RUN ', '|1 ', '[', ']', '"', '\\', '\n', 'x');
  fc.assert(
    fc.property(fc.string({ unit }), (step) => {
      expect(rebuildDockerfile([{ created_by: step }], {})).toMatch(/^FROM scratch\n(#|[A-Z]+ )/);
    }),
  );
});
