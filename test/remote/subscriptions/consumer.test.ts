import { randomUUID } from "node:crypto";
import { expect, test } from "vitest";
import { WakeUp } from "../../../src/model/async/wake-up.ts";
import { EstuiError } from "../../../src/model/errors.ts";
import { event } from "../../support/store.ts";
import { scriptedNode } from "./scripted-node.ts";

const ID = { stream: "orders", group: "g" };

/** Like a real node, this one takes replies later than other calls, and loses those that a cancellation overtakes. */
async function nodeWithConsumer(bufferSize = 3) {
  const node = await scriptedNode({});
  const state = { replies: [], unread: [], outbox: [], isGone: false };
  const changed = new WakeUp();
  const [status] = node.groups;
  Object.assign(node.served, {
    async connect(_id, { name }) {
      const counts = { inFlight: 0, availableSlots: 0, sent: 0, sentPerSecond: 0, sentSinceMeasurement: 0 };
      status.consumers = [{ name, user: "", address: "", timings: {}, ...counts }];
      return "c";
    },
    async receive() {
      await changed.until(() => state.outbox.length > 0 || state.isGone);
      return state.outbox.splice(0);
    },
    reply: async (_consumerId, reply) => state.unread.push(reply),
    async disconnect() {
      Object.assign(state, { unread: [], isGone: true });
      status.consumers = [];
      changed.wake();
    },
  });
  node.before = () => {
    const reply = state.unread.shift();
    if (reply) state.replies.push(reply);
    if (reply) status.consumers[0].inFlight -= reply.ids.length;
  };
  function send(count) {
    const ids = Array.from({ length: count }, () => randomUUID());
    const record = { ...event("A"), metadata: Buffer.alloc(0), stream: "orders", revision: 0, position: 1, created: 0 };
    state.outbox.push(...ids.map((id) => ({ event: { ...record, id }, retryCount: 0 })));
    status.consumers[0].sent += count;
    status.consumers[0].inFlight += count;
    changed.wake();
    return ids;
  }
  const consumerId = await node.subscriptions.connect(ID, { bufferSize });
  async function receiveUpTo(id) {
    const ids = [];
    while (!ids.includes(id)) ids.push(...(await node.subscriptions.receive(consumerId)).map(({ event }) => event.id));
    return ids;
  }
  return Object.assign(node, { state, send, consumerId, receiveUpTo });
}

test.for(["disconnect", "close"])("%s waits until the server has taken every reply", async (ending) => {
  const node = await nodeWithConsumer(5);
  const [unanswered, ...ids] = node.send(5);
  expect(await node.receiveUpTo(ids.at(-1))).toContain(unanswered);
  for (const id of ids) await node.subscriptions.reply(node.consumerId, { action: "ack", ids: [id] });
  await (ending === "close" ? node.remote.close() : node.subscriptions.disconnect(node.consumerId));
  expect(node.state).toMatchObject({ isGone: true, replies: ids.map((id) => ({ ids: [id] })) });
});

test("sends no id or reason after which a server would ignore the consumer's replies", async () => {
  const node = await nodeWithConsumer();
  const id = randomUUID();
  await node.subscriptions.reply(node.consumerId, { action: "ack", ids: ["7"] });
  await node.subscriptions.reply(node.consumerId, { action: "park", ids: ["", id], reason: "cut \ud83d" });
  await expect.poll(() => node.state.unread).toEqual([{ action: "park", ids: [id], reason: "cut \ufffd" }]);
});

test("holds only the newest messages for a consumer that does not take them", async () => {
  const node = await nodeWithConsumer();
  let arrived = "";
  node.proxy.rewrite = (chunk) => {
    arrived += chunk.toString("latin1");
    return chunk;
  };
  const ids = node.send(50);
  await expect.poll(() => arrived).toContain(ids.at(-1));
  // The response to this call follows the messages on the same connection.
  await node.subscriptions.status(ID);
  const received = await node.receiveUpTo(ids.at(-1));
  expect(received).not.toContain(ids[0]);
  expect(received.slice(-6)).toEqual(ids.slice(-6));
});

test("reports a lost connection as a dropped consumer, and reaches the server again for the next one", async () => {
  const node = await nodeWithConsumer();
  const waiting = node.subscriptions.receive(node.consumerId);
  node.proxy.cut();
  await expect(waiting).rejects.toMatchObject({ code: "consumer-dropped", details: ID });
  expect(await node.subscriptions.receive(node.consumerId)).toEqual([]);
  node.served.connect = () => Promise.reject(new EstuiError("too-many-consumers", "Full."));
  await expect(node.subscriptions.connect(ID, { bufferSize: 1 })).rejects.toMatchObject({ code: "too-many-consumers" });
});
