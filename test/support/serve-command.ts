import { expect } from "vitest";

/** `estui serve` as a process of its own, started in a test's workspace. */
export async function startServe(work, ...flags) {
  const running = work.start(["serve", "--port", "0", "--json", ...flags]);
  await expect.poll(() => running.output.stdout || running.output.stderr).toMatch(/"port".*\n/);
  return { ...running, ...JSON.parse(running.output.stdout) };
}
