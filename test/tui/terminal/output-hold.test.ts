import { Writable } from "node:stream";
import { expect, test } from "vitest";
import { OutputHold } from "../../../src/tui/terminal/output-hold.ts";

test("a hold whose time passes during a slow render still includes the render that was scheduled next", async () => {
  const writes: string[] = [];
  const writev = (chunks, done) => {
    writes.push(chunks.map(({ chunk }) => chunk).join(""));
    done();
  };
  const stdout = new Writable({ writev }) as NodeJS.WriteStream;
  // From an immediate, the event loop goes to its timers before the next immediates.
  setImmediate(() => {
    new OutputHold(stdout).begin(1, { waitsForRender: true });
    stdout.write("old size, ");
    setImmediate(() => stdout.write("new size"));
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
  });
  await expect.poll(() => writes.join("")).toBe("old size, new size");
  expect(writes).toHaveLength(1);
});
