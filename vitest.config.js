import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.{ts,tsx}"],
    // More than the cores of a small machine, because most tests spend their time waiting for other processes.
    maxWorkers: 3,
    globalSetup: ["test/support/build.ts", "test/support/leftover-processes.ts"],
    // Generous, because tests wait for conditions: only a failing one ever takes this long.
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 20_000, interval: 10 } },
  },
});
