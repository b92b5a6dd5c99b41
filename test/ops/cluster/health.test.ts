import { expect, test } from "vitest";
import { checkHealth } from "../../../src/ops/cluster/health.ts";
import { checkProjection, checkSubscription } from "../../../src/ops/cluster/health-checks.ts";
import { formatMetrics } from "../../../src/ops/cluster/prometheus.ts";
import { attach } from "../../support/remote.ts";
import { scriptedCluster } from "../../support/scripted-cluster.ts";
import { serveStore } from "../../support/server.ts";
import { event, numbered, openStore, project } from "../../support/store.ts";

const COUNT = "fromStream('jobs').when({ $init: () => ({ n: 0 }), Job(state) { state.n++ } })";
const THROW = "fromStream('jobs').when({ Job() { throw new Error('boom') } })";
const GROUP = { stream: "jobs", group: "mailer" };

async function failuresOf(backend, limits = {}) {
  const { checks } = await checkHealth(backend, limits);
  return Object.fromEntries(
    checks.filter(({ ok }) => !ok).map(({ kind, name, message }) => [`${kind} ${name}`, message]),
  );
}

test.each(["embedded", "server"])(
  "faults and limits fail, and a stopped projection or a query does not: %s",
  async (kind) => {
    const { store, url } = await serveStore();
    const backend = kind === "server" ? attach(url) : store;
    await store.projections.create("paused", COUNT, { stopped: true });
    await store.streams.append("jobs", numbered("Job", 3));
    await project(store, "query", THROW, { mode: "Transient" });
    await store.subscriptions.create(GROUP, { startFrom: "start" });
    expect(await failuresOf(backend, { maxLag: 3, maxParked: 0 })).toEqual({});

    await project(store, "broken", THROW);
    expect(await failuresOf(backend, { maxLag: 2 })).toEqual({
      "projection broken": expect.stringMatching(/^Faulted: .*boom/),
      "subscription jobs::mailer": "No consumers. 3 events behind, past the limit of 2.",
    });
  },
);

test("a store that no process runs fails only for the projections that have events waiting", async () => {
  const store = await openStore({ runEngine: false });
  await store.projections.create("count", COUNT);
  expect(await failuresOf(store)).toEqual({});
  await store.streams.append("jobs", [event("Job")]);
  expect(await failuresOf(store)).toEqual({ "projection count": expect.stringContaining("No process is running") });
});

test("a group whose consumer answers nothing is stalled", async () => {
  const { store, url } = await serveStore();
  await store.subscriptions.create(GROUP, {});
  await store.subscriptions.connect(GROUP, { bufferSize: 1 });
  await store.streams.append("jobs", [event("Job")]);
  await expect.poll(async () => (await store.subscriptions.status(GROUP)).inFlight).toBe(1);
  expect(await failuresOf(attach(url))).toEqual({ "subscription jobs::mailer": expect.stringMatching(/^Stalled/) });
});

test("a dead node fails, and without a leader what runs on it is reported as not checked", async () => {
  const scripted = await scriptedCluster();
  const [leader, follower] = scripted.members;
  scripted.kill(follower);
  expect(Object.keys(await failuresOf(attach(scripted.url)))).toEqual([`cluster ${follower.address}`]);
  scripted.kill(leader);
  scripted.elect();
  expect(await failuresOf(attach(scripted.url))).toMatchObject({
    "cluster leader": "No leader, with 1 of 3 nodes alive.",
    "projection *": expect.stringMatching(/^Not checked.*leader/),
    "subscription *": expect.stringMatching(/^Not checked.*leader/),
  });
});

test.each([
  [/^\/gossip/, "cluster *"],
  [/^\/projections/, "projection *"],
  [/PersistentSubscriptions/, "subscription *"],
])("a list that is denied fails alone, and names the right: %s", async (denied, check) => {
  const { url } = Object.assign(await scriptedCluster({ size: 1 }), { denied });
  expect(await failuresOf(attach(url))).toEqual({ [check]: expect.stringMatching(/^Not checked.*needs a user/) });
});

test("a limit on a figure that cannot be known is said to be unchecked", async () => {
  const store = await openStore();
  await store.subscriptions.create(GROUP, {});
  const group = await store.subscriptions.status(GROUP);
  const projection = { ...(await project(store, "count", COUNT)), lag: null, progress: 100 };
  const unchecked = { ok: true, isComplete: false, message: expect.stringContaining("not checked") };
  expect(checkProjection(projection, { maxLag: 0 }, "server")).toMatchObject(unchecked);
  expect(checkProjection(projection, {}, "server")).toMatchObject({ ok: true, isComplete: true });
  expect(checkSubscription({ ...group, parked: null }, { maxParked: 0 })).toMatchObject(unchecked);
  expect(checkSubscription({ ...group, parked: 2 }, { maxParked: 2 }).ok).toBe(true);
  expect(checkSubscription({ ...group, parked: 3 }, { maxParked: 2 }).ok).toBe(false);
  expect(checkSubscription({ ...group, failure: "Its stream is deleted." }, {}).ok).toBe(false);
});

test("on engine V2, a lag fails only with evidence, and a throwing handler that was not ruled out is mentioned", async () => {
  const status = { ...(await project(await openStore(), "count", COUNT)), lag: 900 };
  const check = (v2, fault = undefined) =>
    checkProjection(
      { ...status, fault, v2: { isBehind: false, isLagExact: false, faultSearch: "done", ...v2 } },
      { maxLag: 100 },
      "server",
    );
  expect(check({})).toMatchObject({ ok: true, isComplete: false });
  expect(check({ isBehind: true })).toMatchObject({ ok: false, message: expect.stringContaining("Up to 900 events") });
  expect(check({ faultSearch: "unavailable" }).message).toContain("only $admins");
  expect(check({}, { message: "boom" })).toMatchObject({ ok: false, message: expect.stringContaining("boom") });
});

const LABEL = String.raw`([a-z_]+)="((?:[^"\\\n]|\\["\\n])*)"`;
const SAMPLE = new RegExp(`^([a-z_]+)(?:\\{(${LABEL}(?:,${LABEL})*)\\})? (\\d+)$`);

/** Parses the text format strictly: each family is declared once, before its samples, and no series repeats. */
function parseMetrics(text) {
  const [families, series, samples] = [[], new Set(), []];
  for (const line of text.split("\n")) {
    const [, comment, declared] = /^# (HELP|TYPE) ([a-z_]+) [^\\]+$/.exec(line) ?? [];
    if (comment === "TYPE") families.push(declared);
    if (comment) continue;
    expect(line).toMatch(SAMPLE);
    const [, name, labelText = "", ...rest] = SAMPLE.exec(line);
    expect([name, series.has(name + labelText)]).toEqual([families.at(-1), false]);
    series.add(name + labelText);
    const unescaped = (value) => value.replace(/\\(.)/g, (_, character) => (character === "n" ? "\n" : character));
    const labels = [...labelText.matchAll(new RegExp(LABEL, "g"))].map(([, key, value]) => [key, unescaped(value)]);
    samples.push({ name, labels: Object.fromEntries(labels), value: Number(rest.at(-1)) });
  }
  expect(new Set(families).size).toBe(families.length);
  return samples;
}

test("names stay text in the labels of metrics", async () => {
  const store = await openStore();
  const streams = ['a"} 1\nestui_up 0\n#', "back\\slash\\", "literal\\n", 'x",group="y', "日本語\r\t"];
  await store.streams.append(streams[0], numbered("Job", 2));
  for (const stream of streams) await store.subscriptions.create({ stream, group: "g" }, { startFrom: "start" });
  const samples = parseMetrics(formatMetrics(await checkHealth(store, { maxLag: 1 })).join("\n"));
  const valuesOf = (metric, label) =>
    Object.fromEntries(
      samples.filter(({ name }) => name === metric).map(({ labels, value }) => [labels[label], value]),
    );
  expect(valuesOf("estui_subscription_lag_events", "stream")).toEqual(
    Object.fromEntries(streams.map((stream, index) => [stream, index === 0 ? 2 : 0])),
  );
  expect(valuesOf("estui_check_ok", "name")).toMatchObject({ [`${streams[0]}::g`]: 0, [`${streams[1]}::g`]: 1 });
  expect(samples.filter(({ name }) => /_(up|healthy)$/.test(name)).map(({ value }) => value)).toEqual([1, 0]);
});
