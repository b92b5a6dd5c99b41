import { PassThrough } from "node:stream";
import { expect, onTestFinished, test, vi } from "vitest";
import { Terminal } from "../../../src/tui/terminal/terminal.ts";

test("cancels a suspend when fg arrives before the store has been released", async () => {
  const kill = vi.spyOn(process, "kill").mockReturnValue(true);
  onTestFinished(() => kill.mockRestore());
  const hooks = { beforeSuspend: async () => void process.emit("SIGCONT"), afterResume: vi.fn() };
  const terminal = new Terminal(
    { stdin: Object.assign(new PassThrough(), { setRawMode() {} }), stdout: new PassThrough() },
    hooks,
  );
  await terminal.runExternalProgram(async () => void process.emit("SIGTSTP"));
  expect(kill).not.toHaveBeenCalled();
  expect(hooks.afterResume).toHaveBeenCalledOnce();
});
