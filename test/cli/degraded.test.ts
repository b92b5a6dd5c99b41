import { expect, test } from "vitest";
import { loseQuorum, proxyCluster } from "../support/proxy-cluster.ts";
import { serveStore } from "../support/server.ts";
import { event } from "../support/store.ts";
import { expectRefusal, workspace } from "./workspace.ts";

test("without a quorum, reading commands warn and go on, and a writing command reads nothing", async () => {
  const { store, port } = await serveStore();
  await store.streams.append("order-1", [event("Placed")]);
  const nodes = await proxyCluster(port, port, port);
  loseQuorum(nodes);
  const run = (...args) => workspace().run("--url", nodes[2].url, ...args);
  expectRefusal(await run("stream", "delete", "order-1", "--yes"), 6, /This needs the leader.*1 of 3 nodes alive/);
  expect(nodes[2].count(/Streams\//)).toBe(0);
  for (const result of await Promise.all([run("read", "$ce-order"), run("streams")])) {
    expect(result).toEqual({
      status: 0,
      stdout: expect.stringContaining("order-1"),
      stderr: expect.stringMatching(/^warning: Reading from [^\n]+ may be behind[^\n]+\n$/),
    });
  }
});
