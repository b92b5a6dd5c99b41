import { expect, test } from "vitest";
import { healthOf } from "../../../src/model/projections/projection-status.ts";
import { changeConfig } from "../../../src/ops/projections/change-config.ts";
import { explain } from "../../../src/ops/projections/explain/explain.ts";
import { faultFinding } from "../../../src/ops/projections/explain/faults.ts";
import { measureRates } from "../../../src/ops/projections/measure-rate.ts";
import { STALL_MS, StallDetector } from "../../../src/ops/projections/stall-detector.ts";
import { faultingEvent } from "../../../src/remote/projections/faults.ts";
import { statusOfJson } from "../../../src/remote/projections/statistics.ts";
import { attach } from "../../support/remote.ts";
import { serveStore } from "../../support/server.ts";
import { event, numbered, openStore, project } from "../../support/store.ts";

const messagesOf = async (backend, name) =>
  Object.fromEntries((await explain(backend, name)).map(({ code, message }) => [code, message]));

test("on both backends, explains why a projection does nothing and names the event of a fault", async () => {
  const { store, url } = await serveStore();
  await store.streams.append("order-eu-1", [event("Placed"), event("Placed"), event("Paid")]);
  await project(store, "typo", `fromCategory("order").when({ placed() { emit("out", "T", {}) } })`);
  await project(store, "dash", `fromCategory("order-eu").when({ Placed() {} })`);
  await project(store, "keys", `fromAll().partitionBy(() => null).when({ Paid() {} })`);
  await project(store, "broken", `fromCategory("order").when({ Paid(s, e) { e.body.a.b } })`);
  for (const backend of [store, attach(url)]) {
    expect(await messagesOf(backend, "typo")).toEqual({
      "handler-near-miss": expect.stringMatching(/"placed".*"Placed"/),
      "skipped-no-handler": expect.stringContaining("Placed (2), Paid (1)"),
      "emit-disabled": expect.any(String),
      sample: expect.stringContaining("newest 3 events"),
    });
    expect((await messagesOf(backend, "dash"))["category-split"]).toContain('"order-eu-1" is in "order"');
    expect((await messagesOf(backend, "keys"))["skipped-no-partition"]).toContain("first 2@order-eu-1");
    expect((await messagesOf(backend, "broken"))["missing-value"]).toContain("2@order-eu-1 Paid");
  }
  await store.projections.stop("$by_category");
  expect((await messagesOf(store, "typo"))["system-projection-stopped"]).toContain("$by_category");
});

test("warns of large state and of features that a server lacks", async () => {
  const store = await openStore();
  await store.streams.append("a", [event("A")]);
  const source = `options({ producesResults: true }); fromStream("a").when({ A: () => ({ text: "x".repeat(9e6) }) })`;
  await project(store, "big", source, { config: { projectionExecutionTimeout: 20_000 } });
  expect(await messagesOf(store, "big")).toMatchObject({
    "state-large": expect.stringContaining("8.6 MiB"),
    "unsupported-feature": expect.stringContaining("producesResults"),
  });
});

test("finds the code and the event in a server's fault texts", async () => {
  const faulted = (stateReason) => statusOfJson({ status: "Faulted (Enabled)", stateReason });
  const recordedReason =
    "The brittle projection failed to process an event.\r\nHandler: H\r\nEvent Position: $ce-pump: 2\r\n\r\nMessage:\r\n\r\npipe burst";
  const store = await openStore();
  await store.streams.append("pump-1", numbered("Ran", 2));
  await store.streams.append("pump-2", [event("Burst")]);
  expect(faulted(recordedReason).fault).toEqual({ code: "handler-threw", message: "pipe burst" });
  const inputs = [{ stream: "$ce-pump", isCategory: true }];
  expect(await faultingEvent(store.streams, inputs, faulted(recordedReason))).toEqual({
    stream: "pump-2",
    revision: 0,
    type: "Burst",
  });
  const texts = {
    "emit-target-deleted": "Stream : goneHard is deleted. Cannot emit events to it",
    "emit-target-taken": "Multiple projections emitting to the same stream detected. Stream: 'duoOut'.",
    "bad-emit": "object expected (Parameter 'eventBody')",
    "emit-in-init": "Value cannot be null. (Parameter 'causedByTag')",
  };
  for (const [code, text] of Object.entries(texts)) expect(faultFinding(faulted(text), false).code).toBe(code);
});

const runningStatus = (changes) => ({
  ...statusOfJson({ status: "Running", mode: "Continuous", progress: 50 }),
  ...changes,
});

test.for(["Requested", "Writing (1)"])(
  "a projection whose checkpoint status is %s has not caught up",
  (checkpointStatus) => {
    expect(healthOf(runningStatus({ lag: 0, checkpointStatus }))).toBe("catching-up");
    expect(healthOf(runningStatus({ lag: 0, checkpointStatus: "" }))).toBe("caught-up");
  },
);

test("a projection is stalled only if its position stands still while input is waiting", () => {
  const stallDetector = new StallDetector();
  const healthAt = (time, changes) => healthOf(stallDetector.observe([runningStatus(changes)], time)[0]);
  expect(healthAt(0, { lag: 0 })).toBe("caught-up");
  expect(healthAt(STALL_MS, { lag: 1 })).toBe("catching-up");
  expect(healthAt(2 * STALL_MS, { lag: 2 })).toBe("stalled");
  expect(healthAt(3 * STALL_MS, { lag: 2, position: "a: 1" })).toBe("catching-up");
  expect(healthAt(4 * STALL_MS, { lag: 2, position: "a: 1", progress: 60 })).toBe("catching-up");
  healthAt(5 * STALL_MS, { lag: null });
  expect(healthAt(9 * STALL_MS, { lag: null })).not.toBe("stalled");
});

test("estimates the rate and the time left of a projection that is catching up", async () => {
  const polls = [runningStatus({ lag: 1_000 }), runningStatus({ lag: 900, eventsProcessedAfterRestart: 100 })];
  const [{ rate, secondsLeft }] = await measureRates(async () => [polls.shift()]);
  expect(rate).toBeGreaterThan(0);
  expect(secondsLeft).toBeGreaterThanOrEqual(4);
});

test.each(["stop", "setConfig", "start"])(
  "undoes a change of config with a restart when the response to %s is lost",
  async (part) => {
    const store = await openStore();
    await project(store, "p", "fromAll().when({ A() {} })");
    let hasFailed = false;
    const projections = {
      ...store.projections,
      async [part](...args) {
        await store.projections[part](...args);
        if (hasFailed) return;
        hasFailed = true;
        throw new Error("No answer.");
      },
    };
    const change = changeConfig(projections, "p", { maxWriteBatchLength: 7 }, { restart: true });
    await expect(change).rejects.toThrow('No answer. "p" is running with its earlier settings.');
    expect((await store.projections.config("p")).maxWriteBatchLength).toBe(500);
    await expect.poll(async () => (await store.projections.status("p")).status).toBe("Running");
  },
);
