import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import {
  checkpointBody,
  configBody,
  parseCheckpointBody,
  parseConfigBody,
} from "../../../src/model/subscriptions/config-event.ts";
import { DEFAULT_SUBSCRIPTION_CONFIG } from "../../../src/model/subscriptions/subscription-config.ts";

/** Recorded from a KurrentDB 26.2 node. */
const RECORDED = readFileSync("fixtures/subscriptions/config-event.txt", "utf8");
const ENTRY = { stream: "s", group: "g", namedConsumerStrategy: "Pinned" };

const bodyWith = (...entries) => JSON.stringify({ version: "2", entries });

test("reads a server's config event, and writes the same text", () => {
  const stored = parseConfigBody(RECORDED);
  const config = (changes) => ({ ...DEFAULT_SUBSCRIPTION_CONFIG, ...changes });
  expect(stored.groups).toEqual([
    { stream: "a", group: "g", config: config({ extraStatistics: true, resolveLinkTos: true, maxSubscriberCount: 3 }) },
    { stream: "é/b", group: "g", config: config({ startFrom: "start", maxRetryCount: 0, messageTimeout: 0 }) },
    { stream: "$all", group: "g", config: config({}), filter: { on: "stream", prefixes: ["a", "b"] } },
    { stream: "$all", group: "h", config: config({ startFrom: "start" }) },
  ]);
  const updated = new Date(JSON.parse(RECORDED).updated);
  expect(configBody(stored, "system", updated)).toBe(RECORDED.replace(/(\.\d{3})\d+\+/, "$1+"));
});

test("reads the first version, which has no strategy name or start position", () => {
  const entries = [
    { Stream: "s", Group: "a", StartFrom: 4, PreferRoundRobin: true },
    { Stream: "s", Group: "b", StartFrom: -1, NamedConsumerStrategy: null },
  ];
  expect(parseConfigBody(JSON.stringify({ Version: "1", Entries: entries })).groups).toMatchObject([
    { config: { startFrom: 4, consumerStrategyName: "RoundRobin" } },
    { config: { startFrom: "end", consumerStrategyName: "DispatchToSingle" } },
  ]);
});

test("reads a set of stream names as an expression that matches only them", () => {
  const filter = { context: "streamid", type: "set", data: "a.b,$c" };
  const { regex } = parseConfigBody(bodyWith({ ...ENTRY, stream: "$all", filter })).groups[0].filter;
  expect(["a.b", "$c", "axb", "a.bc"].filter((name) => new RegExp(regex).test(name))).toEqual(["a.b", "$c"]);
});

test("keeps the entries that it cannot read, and writes them back", () => {
  const unreadable = [
    null,
    { ...ENTRY, group: "" },
    { ...ENTRY, group: "plugin", namedConsumerStrategy: "Custom" },
    { ...ENTRY, group: "text", maxRetryCount: "many" },
    { ...ENTRY, group: "start", startPosition: "soon" },
    { ...ENTRY, stream: "$all", filter: { context: "streamid", type: "prefix" } },
    { ...ENTRY, maxRetryCount: 2 },
  ];
  const stored = parseConfigBody(bodyWith(ENTRY, ...unreadable));
  expect(stored).toEqual({ groups: [expect.objectContaining({ stream: "s", group: "g" })], unreadable });
  expect(parseConfigBody(configBody(stored))).toEqual(stored);
});

test.for(["", "{", "[]", "{}", '{"version":"2","entries":3}'])("finds no list of groups in %j", (body) => {
  expect(parseConfigBody(body)).toBeUndefined();
});

test("reads and writes checkpoints", () => {
  expect([checkpointBody("s", 41), checkpointBody("$all", 1200)]).toEqual(['"41"', '"C:1200/P:1200"']);
  expect(['"41"', '"C:1200/P:1100"', "0"].map(parseCheckpointBody)).toEqual([41, 1200, 0]);
  for (const body of ["", '""', '"-1"', "[4]", '"C:4"', "1.5"]) expect(parseCheckpointBody(body)).toBeUndefined();
});
