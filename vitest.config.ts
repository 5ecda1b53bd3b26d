import { defineConfig } from 'vitest/config';

const setupFiles = ['test/support/properties.ts'];
const onBuiltProgram = {
  setupFiles,
  globalSetup: ['test/support/build.ts'],
  testTimeout: 300_000,
  hookTimeout: 900_000,
};

export default defineConfig({
  test: {
    maxWorkers: 3,
    projects: [
      {
        test: {
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: ['test/e2e/**', 'test/scanners/**', 'test/docker/**'],
          setupFiles,
          testTimeout: 120_000,
          // A long fuzz run leaves thousands of folders to remove.
          hookTimeout: 120_000,
        },
      },
      { test: { name: 'e2e', include: ['test/e2e/**/*.test.ts'], ...onBuiltProgram } },
      { test: { name: 'scanners', include: ['test/scanners/*.test.ts'], ...onBuiltProgram } },
      { test: { name: 'docker', include: ['test/docker/*.test.ts'], ...onBuiltProgram } },
    ],
  },
});
