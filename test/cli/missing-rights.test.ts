import { expect, test } from "vitest";
import { EstuiError } from "../../src/model/errors.ts";
import { startServer } from "../../src/server/start-server.ts";
import { event, numbered, openStore } from "../support/store.ts";
import { workspace } from "./workspace.ts";

/** Serves a store whose streams that match `hidden` may not be read. Returns a function that runs a command on it. */
async function serveHiding(store, hidden, onFinished) {
  const streams = Object.assign(Object.create(store.streams), {
    async read(stream, options) {
      if (hidden.test(stream)) throw new EstuiError("access-denied", "Access is denied.");
      return store.streams.read(stream, options);
    },
  });
  const server = await startServer({ host: "127.0.0.1", port: 0 }, async () => ({ ...store, streams }));
  onFinished(() => server.close());
  return (...args) => workspace().run("--url", `esdb://127.0.0.1:${server.address.port}?tls=false`, ...args);
}

test("a stream that may not be read disables only what needs it", async ({ onTestFinished }) => {
  const store = await openStore();
  await store.streams.append("order-1", numbered("A", 2));
  await store.streams.append("salary-1", [event("A")]);
  const source = 'fromStream("order-1").when({ A(s, e) { if (e.sequenceNumber == 1) throw new Error("boom"); } })';
  await store.projections.create("bad", source);
  await expect.poll(async () => (await store.projections.status("bad")).status).toContain("Faulted");
  const run = await serveHiding(store, /^(salary-|\$all|\$projections-)/, onTestFinished);
  const [listed, stepped, appended] = await Promise.all([
    run("streams"),
    run("step", "bad", "--from", "fault"),
    run("append", "salary-1", "B"),
  ]);
  expect(listed).toEqual({
    status: 0,
    stdout: expect.stringMatching(/^STREAM.*\norder-1 .*\n$/),
    stderr: expect.stringMatching(/left out.*"salary-1", which needs a user whom the stream's ACL allows/),
  });
  expect(stepped.stdout).toMatch(/1@order-1 +A +faulted/);
  expect(stepped.stderr).toMatch(/checkpoint", which needs \$admins.*from the beginning instead/);
  expect(appended).toMatchObject({ status: 0, stdout: "Appended 1@salary-1.\n" });
});
