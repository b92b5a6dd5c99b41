import { expect, test } from "vitest";
import { loseQuorum, proxyCluster } from "../support/proxy-cluster.ts";
import { attach } from "../support/remote.ts";
import { serveStore } from "../support/server.ts";
import { append, numberedBodies, openConsole } from "./support/open-console.ts";

test("the header stops saying leader and running once the quorum is lost, and the tail goes on", async () => {
  const { store, port } = await serveStore();
  await append(store, "order-1", "Placed", ...numberedBodies(1));
  const nodes = await proxyCluster(port, port, port);
  const [leader, , survivor] = nodes;
  const app = await openConsole(attach(survivor.url), { size: [160, 40] });
  await app.sees(new RegExp(`${leader.address} leader .* 5 running`));
  await app.sees("order-1", "streams");
  await app.press("j").sees(/order-1 ● following/, "detail");
  loseQuorum(nodes);
  await app.sees(new RegExp(`${survivor.address} unknown no leader .*projections unknown`));
  await app.sees(/stale \d+ s/, "projections");
  await app.sees("1 of 3 nodes alive");
  expect(app.words()).not.toContain("5 running");
  await append(store, "order-1", "Placed", ...numberedBodies(1, 1));
  await app.sees('"n": 1', "detail");
  await leader.revive("Leader");
  await app.sees(new RegExp(`${leader.address} leader .* 5 running`));
  leader.kill();
  survivor.kill();
  await app.sees(new RegExp(`not answering for \\d+ s server ${leader.address} (?!leader)`));
});
