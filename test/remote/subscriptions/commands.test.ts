// Each refusal here avoids a defect that was observed on a KurrentDB 26.2 node.

import { expect, test } from "vitest";
import { EstuiError } from "../../../src/model/errors.ts";
import { DEFAULT_SUBSCRIPTION_CONFIG } from "../../../src/model/subscriptions/subscription-config.ts";
import { parkedStreamOf } from "../../../src/model/subscriptions/subscription-id.ts";
import { numbered, readAll } from "../../support/store.ts";
import { scriptedNode } from "./scripted-node.ts";

const ID = { stream: "orders", group: "g" };
const BY_CORRELATION = { ...DEFAULT_SUBSCRIPTION_CONFIG, consumerStrategyName: "PinnedByCorrelation" };
const GROUP_CAPABILITIES = ["subscriptions", "manage-subscriptions", "read-parked", "discard-parked", "select-parked"];

function failing(methods, code, message = "No.") {
  return (method) => {
    if (methods.includes(method)) throw new EstuiError(code, message);
  };
}

async function missingCapabilities({ remote }) {
  const { unavailable } = await remote.info();
  return GROUP_CAPABILITIES.filter((capability) => capability in unavailable);
}

test("sends no replay or discard that stops at or before the first parked message", async () => {
  const node = await scriptedNode({});
  await node.store.streams.append(parkedStreamOf(ID), numbered("A", 5));
  await node.store.streams.setMetadata(parkedStreamOf(ID), '{"$tb":3}');
  for (const before of [0, 2, 3, 4]) {
    await node.subscriptions.replayParked(ID, { before });
    await node.subscriptions.discardParked(ID, { before });
  }
  node.denyReads();
  for (const before of [0, 2]) await node.subscriptions.replayParked(ID, { before });
  expect(node.commands).toEqual([
    ["replay", "g", 4],
    ["discard", "g", 4],
    ["replay", "g", 2],
  ]);
});

test("refuses single parked messages, and writes nothing in their place", async () => {
  const node = await scriptedNode({});
  const log = await readAll(node.store, "$all");
  const message = (await node.remote.info()).unavailable["select-parked"];
  for (const method of ["replayParked", "discardParked"])
    await expect(node.subscriptions[method](ID, { only: [0] })).rejects.toMatchObject({ code: "unsupported", message });
  expect([node.commands, await readAll(node.store, "$all")]).toEqual([[], log]);
});

test.for([
  [{ status: "ReplayingParkedMessages, Live" }, "still replaying"],
  [{ parked: -(2 ** 62) }, "lost track"],
])("refuses a discard for a group that reports %j", async ([fields, text]) => {
  const node = await scriptedNode(fields);
  const expected = { code: "wrong-state", message: expect.stringContaining(text) };
  await expect(node.subscriptions.discardParked(ID)).rejects.toMatchObject(expected);
  expect(node.commands).toEqual([]);
});

test("resolves a replay only when the server has finished it", async () => {
  const node = await scriptedNode({});
  let pollsLeft = 0;
  node.before = (method) => {
    pollsLeft = method === "replayParked" ? 4 : pollsLeft - 1;
    node.groups[0].status = pollsLeft > 0 ? "ReplayingParkedMessages, Live" : "Live";
  };
  await node.subscriptions.replayParked(ID);
  expect(pollsLeft).toBe(0);
});

test("keeps PinnedByCorrelation in an update, or refuses the update if only gRPC can name the group", async () => {
  const unreachable = [{ stream: "$all" }, { group: ".." }, { group: "a%20b" }, { stream: "a%2Fb" }];
  const node = await scriptedNode({ group: "a/b é" }, ...unreachable);
  for (const names of unreachable) {
    const update = node.subscriptions.update({ ...ID, ...names }, BY_CORRELATION);
    await expect(update).rejects.toMatchObject({ code: "unsupported" });
  }
  await node.subscriptions.update({ ...ID, group: "a/b é" }, BY_CORRELATION);
  expect(node.commands).toEqual([["update", "a/b é", "PinnedByCorrelation"]]);
});

test("refuses a live buffer that would exhaust the server's memory, and a start between two events", async () => {
  const node = await scriptedNode();
  await expect(node.subscriptions.create(ID, { liveBufferSize: 2 ** 31 - 1 })).rejects.toThrow("at most 1,000,000");
  node.before = failing(["read"], "failed", "InvalidPosition");
  await expect(node.subscriptions.create({ ...ID, stream: "$all" }, { startFrom: 7 })).rejects.toThrow("No event");
  expect(node.commands).toEqual([]);
});

test("finds out that a group is missing when the server cannot put its name in an error", async () => {
  const node = await scriptedNode({ stream: "größe" });
  node.before = (method, target) => {
    if (method === "status" || target === "日本") throw new EstuiError("failed", "Received HTTP status code 500");
  };
  expect(await node.subscriptions.list("日本")).toEqual([]);
  await expect(node.subscriptions.delete({ stream: "größe", group: "h" })).rejects.toMatchObject({ code: "not-found" });
  await expect(node.subscriptions.status(ID)).rejects.toMatchObject({ code: "failed" });
});

test("waits for a leader that is loading its groups, except in info", async () => {
  const node = await scriptedNode({});
  const notReady = failing(["list", "replayParked", "discardParked"], "unavailable", "Server Is Not Ready");
  node.before = notReady;
  expect(await missingCapabilities(node)).toEqual(["select-parked"]);
  let refusalsLeft = 3;
  node.before = (method) => refusalsLeft-- > 0 && notReady(method);
  expect(await node.subscriptions.list()).toMatchObject([ID]);
});

test.for([
  [["discardParked"], "unsupported", ["discard-parked"]],
  [["read"], "access-denied", ["read-parked"]],
  [["replayParked", "discardParked"], "access-denied", ["manage-subscriptions", "discard-parked"]],
  [["list"], "unsupported", ["subscriptions"]],
])("when %j are %s, lacks %j", async ([methods, code, missing]) => {
  const node = Object.assign(await scriptedNode({}), { before: failing(methods, code) });
  expect(await missingCapabilities(node)).toEqual([...missing, "select-parked"]);
  expect(node.commands).toEqual([]);
});

test("looks for the leader again when the node that is not ready has become a follower", async () => {
  const node = await scriptedNode({});
  await node.subscriptions.list();
  const leader = await scriptedNode({ group: "on the leader" });
  node.before = failing(["list"], "unavailable", "Server Is Not Ready");
  node.proxy.rewrite = (chunk) => {
    const text = chunk.toString("latin1");
    if (!text.includes('"leader"') || node.proxy.targetPort === leader.proxy.port) return chunk;
    node.proxy.targetPort = leader.proxy.port;
    node.proxy.cutAfter(chunk.length);
    return Buffer.from(text.replace('"leader"', '"clone" '), "latin1");
  };
  expect(await node.subscriptions.list()).toMatchObject([{ group: "on the leader" }]);
});
