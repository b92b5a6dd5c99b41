// Checks that the debugger produces the same states, emits and faults as the engine for each recorded projection.

import { afterAll, expect, onTestFinished, test, vi } from "vitest";
import { openEmbedded } from "../../src/embedded/embedded-backend.ts";
import type { Backend } from "../../src/model/backend.ts";
import { isSystemStream } from "../../src/model/streams/stream-names.ts";
import { textOf } from "../../src/model/text/text.ts";
import type { Step } from "../../src/ops/debugger/step.ts";
import { Stepper } from "../../src/ops/debugger/stepper.ts";
import { SandboxPool } from "../../src/runtime/sandbox-pool.ts";
import { project, readAll } from "../support/store.ts";
import { backendPlayer } from "./backend-steps.ts";
import { recordedCases } from "./cases.ts";

const NON_LANGUAGE_FILES = ["http.yaml", "lifecycle.yaml", "streams.yaml", "system-projections.yaml"];
const WRITE_VERBS = ["given", "append", "setMetadata", "delete", "tombstone"];

// One sandbox pool is shared, because starting a process for each of the hundreds of engines and debuggers would take
// most of the run time.
const sharedPool = new SandboxPool(1);
const { lease } = SandboxPool.prototype;
vi.spyOn(SandboxPool.prototype, "lease").mockImplementation((...args) => lease.apply(sharedPool, args));
afterAll(() => sharedPool.close());

async function stepsOf(backend: Backend, source: string, name: string): Promise<Step[]> {
  const stepper = await Stepper.open(backend, { source, name });
  try {
    const steps: Step[] = [];
    for await (const step of stepper.steps()) steps.push(step);
    return steps;
  } finally {
    await stepper.close();
  }
}

function statesOf(steps: Step[]): Map<string, string> {
  const states = new Map<string, string>();
  for (const { partition, after, shared } of steps) {
    if (shared?.after !== undefined) states.set("", shared.after);
    if (partition === undefined) continue;
    if (after === undefined) states.delete(partition);
    else states.set(partition, after);
  }
  return states;
}

async function compareWithEngine(backend: Backend, name: string, source: string): Promise<"same" | "stream-taken"> {
  const eventsBefore = (await readAll(backend, "$all")).length;
  const status = await project(backend, name, source, { emit: true });
  if (status.stateReason.includes("Multiple projections emitting")) return "stream-taken";
  if (!(await backend.projections.definition(name))) {
    await expect(stepsOf(backend, source, name)).rejects.toMatchObject({ code: "invalid" });
    return "same";
  }
  const steps = await stepsOf(backend, source, name);
  const fault = steps.at(-1)?.fault;
  if (fault) expect(status.stateReason, source).toContain(fault.message);
  else expect(status.status, `${source}\n${status.stateReason}`).toBe("Running");

  const successfulSteps = steps.filter((step) => !step.fault);
  const partitions = await backend.projections.partitions(name, { count: 1000 });
  const saved = partitions.flatMap(({ partition, state }) =>
    state === undefined ? [] : [[partition, state] as const],
  );
  expect(statesOf(successfulSteps), source).toEqual(new Map(saved));

  const emits = successfulSteps.flatMap(({ outputs }) => outputs.filter((output) => output.kind === "emit"));
  const isResultStream = await resultStreamMatcher(backend, name);
  const written = (await readAll(backend, "$all"))
    .slice(eventsBefore)
    .map(({ event }) => event)
    .filter(
      ({ stream }) =>
        emits.some((emit) => emit.stream === stream) || !(isSystemStream(stream) || isResultStream(stream)),
    );
  expect(
    emits.map(({ stream, type, data }) => [stream, type, data]),
    source,
  ).toEqual(written.map(({ stream, type, data }) => [stream, type, textOf(data)]));
  if (!fault) await backend.projections.stop(name);
  return "same";
}

async function resultStreamMatcher(backend: Backend, name: string): Promise<(stream: string) => boolean> {
  const { resultStream, partitionResultStreams } = (await backend.projections.definition(name)) ?? {};
  const [start, end = ""] = partitionResultStreams?.split("{0}") ?? [];
  return (stream) =>
    stream === resultStream || (start !== undefined && stream.startsWith(start) && stream.endsWith(end));
}

/**
 * Writes all of a case's events before any projection runs. Otherwise the engine would see events that a later delete
 * hides from the debugger.
 */
async function openStoreWithWrites(steps: object[]): Promise<Backend> {
  const backend = await openEmbedded({ path: ":memory:", access: "create", runEngine: true, threads: 1 });
  onTestFinished(() => backend.close());
  const { verbs, errorToResult } = backendPlayer(backend);
  // These steps never sleep, and a second player would otherwise wrap the first player's mocked clock.
  vi.mocked(Date.now).mockRestore();
  for (const step of steps) {
    const [[verb, argument]] = Object.entries(step);
    if (WRITE_VERBS.includes(verb)) await verbs[verb](argument).catch((error) => errorToResult(error, verb));
  }
  return backend;
}

for (const { file, title, steps } of recordedCases.filter(({ file }) => !NON_LANGUAGE_FILES.includes(file))) {
  const sources = new Set<string>(steps.flatMap((step) => (step.create ?? step.update)?.source ?? []));
  if (sources.size === 0) continue;
  test(`${file}: ${title}`, async () => {
    // The sources share a store so that one can read what an earlier one emitted. A source that emits to the same
    // stream as an earlier one is compared in a fresh store.
    const backend = await openStoreWithWrites(steps);
    for (const [index, source] of [...sources].entries()) {
      if ((await compareWithEngine(backend, `stepped${index}`, source)) === "same") continue;
      expect(await compareWithEngine(await openStoreWithWrites(steps), "alone", source)).toBe("same");
    }
  });
}
