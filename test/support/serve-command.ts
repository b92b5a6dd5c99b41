import { expect } from "vitest";

/** Starts `estui serve` as a separate process in a test's workspace, and waits until it reports its port. */
export async function startServe(workspace, ...flags) {
  const running = workspace.start(["serve", "--port", "0", "--json", ...flags]);
  await expect.poll(() => running.output.stdout || running.output.stderr).toMatch(/"port".*\n/);
  return { ...running, ...JSON.parse(running.output.stdout) };
}
