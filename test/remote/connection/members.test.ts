import { expect, onTestFinished, test } from "vitest";
import { parseConnection } from "../../../src/model/connection/connection.ts";
import { ClusterConnection } from "../../../src/remote/connection/cluster-connection.ts";
import { nodeProxy } from "../../support/node-proxy.ts";
import { attach } from "../../support/remote.ts";
import { serveStore } from "../../support/server.ts";
import { event } from "../../support/store.ts";

test("the test proxy counts HTTP and gRPC calls, and delays each round trip", async () => {
  const proxy = await nodeProxy((await serveStore()).port, { roundTripMs: 50 });
  const { streams } = attach(proxy.url);
  await streams.append("order-1", [event("Placed")]);
  const start = performance.now();
  expect((await streams.read("order-1", { count: 9 })).events).toHaveLength(1);
  expect(performance.now() - start).toBeGreaterThanOrEqual(50);
  expect([proxy.count(/^\/info/), proxy.count(/Streams\/Append/), proxy.count(/Streams\/Read/)]).toEqual([1, 1, 1]);
});

test("a request to a member goes only to a seed or to an address that gossip names", async () => {
  const { port } = await serveStore();
  const [seed, member, stranger] = [await nodeProxy(port), await nodeProxy(port), await nodeProxy(port)];
  const members = [{ httpEndPointIp: "127.0.0.1", httpEndPointPort: member.port, isAlive: true, state: "Follower" }];
  seed.answer = ({ path }) => (path === "/gossip" ? { body: { members } } : undefined);
  const cluster = new ClusterConnection(parseConnection(seed.url));
  onTestFinished(() => cluster.close());
  const send = (node) => cluster.sendToMember({ host: "127.0.0.1", port: node.port }, { path: "/info" });
  expect([(await send(seed)).status, (await send(member)).status]).toEqual([200, 200]);
  await expect(send(stranger)).rejects.toMatchObject({ code: "not-found" });
  expect(stranger.calls).toEqual([]);
});
