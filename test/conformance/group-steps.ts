import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import {
  eventTypeFilter,
  persistentSubscriptionToStreamSettingsFromDefaults,
  streamNameFilter,
} from "@eventstore/db-client";
import { vi } from "vitest";
import { readAll } from "../support/store.ts";
import { rowsOf } from "./backend-steps.ts";
import { givenRow, pickPaths } from "./cases.ts";
import { httpStep } from "./http-step.ts";

/** A `consume` step that stays at least this long is about the group's timers, which tick once a second. */
const TIMER_TICK_MS = 1_000;

const asJson = (value) =>
  JSON.parse(JSON.stringify(value, (_, member) => (typeof member === "bigint" ? Number(member) : member)));

/** Waits for a condition, but gives up silently, so that the step's result can be shown beside the expected one. */
const waitAWhile = (condition) => vi.waitUntil(condition, { timeout: 20_000, interval: 10 }).catch(() => {});

const errorToResult = (error) => {
  const type = error.type ?? error.code;
  if (type === undefined) throw error;
  return { error: type };
};

/** Makes a step that only looks repeat until its result is the expected one. */
const polled = (look) => async (argument, expected) => {
  const attempt = () => look(argument).then(asJson, errorToResult);
  await waitAWhile(async () => isDeepStrictEqual(await attempt(), expected));
  return attempt();
};

function settingsOf({ settings: { startFrom = "end", ...settings } = {} }) {
  return persistentSubscriptionToStreamSettingsFromDefaults({
    ...settings,
    startFrom: typeof startFrom === "number" ? BigInt(startFrom) : startFrom,
  });
}

function filterOf({ streams, types }) {
  if (streams) return streamNameFilter({ prefixes: streams });
  return types && eventTypeFilter({ regex: types });
}

function describeDelivery({ event, link, retryCount }) {
  const addresses = [link, event].filter(Boolean).map(({ revision, streamId }) => `${revision}@${streamId}`);
  return addresses.join(" > ") + (retryCount > 0 ? ` retry ${retryCount}` : "");
}

/** Implements the steps of the cases about groups with the official client, which is connected to the served `store`. */
export function groupPlayer(store, client, base) {
  /** The client has each method twice, with `Stream` or `All` in place of the star. */
  const callClient = (method, { stream, group = "g" }, ...args) =>
    stream === "$all"
      ? client[method.replace("*", "All")](group, ...args)
      : client[method.replace("*", "Stream")](stream, group, ...args);
  const infoOf = async (argument, paths) =>
    pickPaths(await callClient("getPersistentSubscriptionTo*Info", argument), paths);
  const statusOf = ({ stream, group = "g" }) => store.subscriptions.status({ stream, group });

  async function given(rows) {
    for (const { stream, event } of rows.map(givenRow)) await store.streams.append(stream, [event]);
  }

  /** Whether the group has taken every reply, and has nothing more that it could send. */
  async function isIdle(argument, { received, unanswered }) {
    const { consumers, lag, inFlight } = await statusOf(argument);
    const sent = consumers.reduce((sum, consumer) => sum + consumer.sent, 0);
    const isFull = consumers.every(({ availableSlots }) => availableSlots === 0);
    return sent === received && inFlight <= unanswered && (lag === inFlight || isFull);
  }

  async function startConsumer(argument, counts) {
    const { buffer = 10, replies = ["ack"] } = argument;
    const subscription = callClient("subscribeToPersistentSubscriptionTo*", argument, { bufferSize: buffer });
    const rows = [];
    subscription.on("data", (delivery) => {
      rows.push(describeDelivery(delivery));
      const reply = replies[counts.received++] ?? replies.at(-1);
      if (reply === "none") counts.unanswered++;
      else if (reply === "ack") void subscription.ack(delivery);
      else void subscription.nack(reply, "not today", delivery);
    });
    const isConnected = await new Promise((resolve) => {
      subscription.on("confirmation", () => resolve(true));
      subscription.on("error", (error) => {
        rows.push(`error ${error.type}`);
        resolve(false);
      });
    });
    return { subscription, rows, isConnected };
  }

  async function consume(argument, expected) {
    const { consumers: count = 1, meanwhile = [], forMs = 0, look, sorted } = argument;
    const counts = { received: 0, unanswered: 0 };
    const consumers = [];
    while (consumers.length < count) consumers.push(await startConsumer(argument, counts));
    const resultSoFar = async () => {
      const got = consumers.map(({ rows }) => (sorted ? rows.toSorted() : rows)).sort();
      return asJson({ got: count === 1 ? got[0] : got, info: look && (await infoOf(argument, look)) });
    };
    if (!consumers.some(({ isConnected }) => isConnected)) return resultSoFar();
    for (const step of meanwhile) await given(step.given);
    // That a timer does nothing, or nothing more, can be seen only by letting its time pass.
    if (forMs >= TIMER_TICK_MS) await sleep(forMs);
    await waitAWhile(async () => (await isIdle(argument, counts)) && isDeepStrictEqual(await resultSoFar(), expected));
    const result = await resultSoFar();
    for (const { subscription } of consumers) await subscription.unsubscribe();
    await waitAWhile(async () => (await statusOf(argument)).consumers.length === 0);
    return result;
  }

  async function listGroups(stream) {
    if (stream === null) return client.listAllPersistentSubscriptions();
    return stream === "$all"
      ? client.listPersistentSubscriptionsToAll()
      : client.listPersistentSubscriptionsToStream(stream);
  }

  const verbs = {
    given,
    consume,
    createGroup: (argument) =>
      callClient("createPersistentSubscriptionTo*", argument, settingsOf(argument), { filter: filterOf(argument) }),
    updateGroup: (argument) => callClient("updatePersistentSubscriptionTo*", argument, settingsOf(argument)),
    deleteGroup: (argument) => callClient("deletePersistentSubscriptionTo*", argument),
    replayParked: (argument) => callClient("replayParkedMessagesTo*", argument, { stopAt: argument.stopAt }),
    restartGroups: () => client.restartPersistentSubscriptionSubsystem(),
    // A node needs these pauses because it responds before it has acted. estui must not need them.
    sleep: async () => {},
    send: (argument) => httpStep(base, argument),
    get: polled((argument) => httpStep(base, argument)),
    group: polled((argument) => infoOf(argument, argument.pick)),
    groups: polled(async (stream) =>
      (await listGroups(stream)).map(({ eventSource, groupName }) => `${eventSource}::${groupName}`).sort(),
    ),
    getMetadata: polled(async (stream) => (await client.getStreamMetadata(stream)).metadata),
    read: polled(async ({ stream, resolve, omit }) =>
      rowsOf(await readAll(store, stream, { resolveLinks: resolve }), { omit }),
    ),
  };
  return { verbs, errorToResult, settle: async () => {} };
}
