import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Stepper } from "../../../src/ops/debugger/stepper.ts";
import { collect } from "../../support/clients.ts";
import { attach } from "../../support/remote.ts";
import { serveStore } from "../../support/server.ts";
import { event, numbered, openStore, project } from "../../support/store.ts";
import { openLineSession, openStepper } from "./open-stepper.ts";

const SUM_SOURCE = `let calls = 0
const double = (n) => {
  const doubled = 2 * n
  return doubled
}
fromStream('in').partitionBy((e) => 'k' + e.body.n % 3).when({
  $init: () => ({ sum: 0 }),
  A(s, e) {
    s.sum += double(e.body.n)
    s.calls = ++calls
    emit('out', 'B', e.body)
  },
})`;

async function stepperOver(source, events, timeoutMs = undefined) {
  const store = await openStore({ runEngine: false });
  await store.streams.append("in", typeof events === "number" ? numbered("A", events) : events);
  return Object.assign(await openStepper(store, source, timeoutMs), { store });
}

const stateAfter = (step) => JSON.parse(step.after);

test("a step reports the handler, partition, states, output and logs, or why it was skipped", async () => {
  const source =
    "fromStream('in').partitionBy(e => e.body.key).when({\n A(s) {\n log('hi'); s.n = (s.n ?? 0) + 1; emit('out', 'B', s) } })";
  const broken = { ...event("A"), data: Buffer.from("{") };
  const dead = { type: "$>", isJson: false, data: Buffer.from("0@nowhere") };
  const stepper = await stepperOver(source, [
    event("A", { key: "k" }),
    event("Other"),
    event("A"),
    broken,
    dead,
    event("A", { key: "k" }),
  ]);
  const before = await stepper.store.info();
  const steps = await collect(stepper.steps());
  expect(steps.map((step) => step.skipped)).toEqual([
    undefined,
    "no-handler",
    "no-partition",
    "malformed-body",
    "dead-link",
    undefined,
  ]);
  expect(steps[5]).toMatchObject({
    index: 5,
    event: { stream: "in", revision: 5, type: "A", body: '{"key":"k"}' },
    handler: { name: "A", line: 2, endLine: 3 },
    partition: "k",
    before: '{"n":1}',
    after: '{"n":2}',
    outputs: [{ stream: "out", data: '{"n":2}' }],
    logs: ["hi"],
  });
  expect([await stepper.store.info(), stepper.warnings]).toEqual([before, []]);
});

test("going back restores state and top-level variables, even to a step that is no longer in memory", async () => {
  const stepper = await stepperOver(SUM_SOURCE, 7000);
  expect(await stepper.run([])).toEqual({ why: "end" });
  await stepper.previous();
  expect([stepper.current.index, stateAfter(stepper.current).calls]).toEqual([6998, 6999]);
  await stepper.goTo(4);
  await stepper.next();
  expect([stateAfter(stepper.current), stepper.earlier(2).map(({ index }) => index)]).toEqual([
    { sum: 14, calls: 6 },
    [3, 4],
  ]);
  expect((await stepper.upcoming(2)).map(({ revision }) => revision)).toEqual([6, 7]);
  expect((await stepper.span()).to).toEqual(new Map([["in", 5]]));
});

test.for(["Date.now()", "new Date()", "Math.random()"])("%s gets a warning about replays", async (call) => {
  const stepper = await stepperOver(`fromStream('in').when({ A: () => [${call}, new Date(0) instanceof Date] })`, 1);
  await stepper.next();
  expect([stepper.warnings, stateAfter(stepper.current)[1]]).toEqual([
    [expect.stringContaining("a replay may differ")],
    true,
  ]);
});

test("follows one partition in both directions, however far apart its events are", async () => {
  const stepper = await stepperOver(
    "fromStream('in').partitionBy(e => e.body.n % 5000 === 7 ? 'rare' : 'usual').when({ A() {} })",
    6000,
  );
  stepper.follow("rare");
  const visited = [];
  for (const move of ["next", "next", "next", "previous", "previous"])
    visited.push([(await stepper[move]()).why, stepper.current.index]);
  expect(visited).toEqual([
    ["moved", 7],
    ["moved", 5007],
    ["end", 5007],
    ["moved", 7],
    ["start", 7],
  ]);
});

describe("running to a breakpoint", () => {
  test.for([
    ["type", "Odd", 1500],
    ["partition", "k2", 2],
    ["stream", "in", 0],
    ["position", "1200@in", 1200],
    ["position", "17", 17],
    ["condition", "state.calls > 1100 // a comment", 1100],
    ["condition", "event.body.n > 20 && event.partition === 'k1'", 22],
  ])("stops at the %s %s", async ([kind, value, index]) => {
    const stepper = await stepperOver(SUM_SOURCE, [...numbered("A", 1500), event("Odd")]);
    expect(
      await stepper.run([
        { kind: "type", value: "Never" },
        { kind, value },
      ]),
    ).toEqual({ why: "breakpoint", breakpoint: { kind, value } });
    expect(stepper.current.index).toBe(index);
  });

  test("stays on the current step when a condition does not parse, throws or never ends", async () => {
    const stepper = await stepperOver(SUM_SOURCE, 9);
    await stepper.goTo(2);
    const runTo = (value) => stepper.run([{ kind: "condition", value }]);
    await expect(runTo("state.sum >")).rejects.toThrow("does not parse");
    expect(await runTo("state.calls > 5 && state.a.b")).toMatchObject({
      why: "bad-condition",
      message: expect.stringContaining("5@in"),
    });
    expect((await runTo("(() => { for (;;); })()")).message).toContain("took longer");
    expect([stepper.current.index, await stepper.evaluate("[state.sum, event.sequenceNumber]")]).toEqual([2, "[4,2]"]);
    await expect(stepper.evaluate("nothing")).rejects.toThrow("nothing is not defined");
  });

  test("waits at the end for new events, and can be interrupted", async () => {
    const stepper = await stepperOver(SUM_SOURCE, 1);
    const onProgress = ({ phase }) => phase === "waiting" && stepper.store.streams.append("in", [event("Late")]);
    expect((await stepper.run([{ kind: "type", value: "Late" }], { waits: true, onProgress })).why).toBe("breakpoint");
    const interruption = new AbortController();
    const result = await stepper.run([], {
      waits: true,
      signal: interruption.signal,
      onProgress: () => interruption.abort(),
    });
    expect(result).toEqual({ why: "interrupted" });
  });
});

describe.for(["embedded", "remote"])("on the %s backend", (kind) => {
  test("starts at the live projection's fault with its state, and an edit replays to the same event", async () => {
    const { store, url } = await serveStore();
    await store.streams.append("in", numbered("A", 9));
    const faulty = SUM_SOURCE.replace("s.calls = ++calls", "if (e.body.n === 7) s.no.way");
    await project(store, "p", faulty, { emit: true, config: { projectionExecutionTimeout: 120_000 } });
    const stepper = await Stepper.open(kind === "remote" ? attach(url) : store, { source: faulty, name: "p" });
    onTestFinished(() => stepper.close());
    expect(await stepper.restart("fault")).toEqual({ why: "fault" });
    expect(stepper.current).toMatchObject({
      index: 0,
      event: { revision: 7 },
      partition: "k1",
      before: '{"sum":10}',
      fault: { line: 10 },
    });
    expect(await stepper.next()).toEqual({ why: "fault" });
    await expect(stepper.replace("fromStream(")).rejects.toMatchObject({ code: "invalid" });
    expect(await stepper.replace(SUM_SOURCE)).toMatchObject({
      old: { fault: { line: 10 } },
      new: { after: '{"sum":24,"calls":1}' },
    });
    await stepper.restart("beginning");
    await stepper.goTo(6);
    expect(await stepper.replace(SUM_SOURCE.replace("2 * n", "n > 3 ? n : 2 * n"))).toMatchObject({
      old: { index: 4 },
      new: { index: 4 },
    });
    expect([stepper.current.index, stateAfter(stepper.current).sum]).toEqual([6, 12]);
  });
});

describe("line debugging", () => {
  async function lineSessionAt(source, index, lines = []) {
    const stepper = await stepperOver(source, 9);
    await stepper.goTo(index);
    return openLineSession(stepper, lines);
  }
  const findVariable = ({ variables }, name) => variables.find((one) => one.name === name);

  test("steps over, in and out, and shows variables and expressions", async () => {
    const session = await lineSessionAt(SUM_SOURCE, 4, [9]);
    const lines = [session.pause.line];
    for (const move of ["continue", "in", "over"]) lines.push((await session.move(move)).line);
    expect([lines, session.pause.stack]).toEqual([
      [6, 9, 3, 4],
      ["double", "A"],
    ]);
    expect([findVariable(session.pause, "doubled"), findVariable(session.pause, "calls")]).toEqual([
      { name: "doubled", value: "8", scope: "local" },
      { name: "calls", value: "4", scope: "outer" },
    ]);
    expect(await session.evaluate("[n, calls]")).toBe("[4,4]");
    expect(findVariable(await session.move("out"), "s").value).toMatch(/^\{"sum":(2|10),"calls":2\}$/);
    await session.setLines([]);
    expect(await session.move("continue")).toBeUndefined();
  });

  test("continues through later events to a debugger statement", async () => {
    const session = await lineSessionAt(
      "fromStream('in').when({ A(s, e) {\n s.n = 1\n if (e.body.n % 3 === 0) debugger\n} })",
      4,
    );
    expect(await session.move("continue")).toMatchObject({ index: 6, line: 3, event: { revision: 6 } });
  });

  test("time spent paused does not count, and code that never ends is stopped", async () => {
    const source = "fromStream('in').when({ A(s, e) {\n s.n = 1\n if (e.body.n === 1) for (;;);\n} })";
    const stepper = await stepperOver(source, 9, 250);
    await stepper.goTo(1);
    // A line session's timeout is in wall-clock time. With fake timers, a slow machine cannot reach it.
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
    onTestFinished(() => vi.useRealTimers());
    const session = await openLineSession(stepper);
    await vi.advanceTimersByTimeAsync(60_000);
    await expect(session.evaluate("(() => { for (;;); })()")).rejects.toThrow("took longer");
    expect((await session.move("over")).line).toBe(3);
    const stopped = expect(session.move("continue")).rejects.toThrow("past its timeout of 250 ms");
    await vi.advanceTimersByTimeAsync(5_000);
    await stopped;
  });

  test("an expression at a pause is isolated like the source", async () => {
    const session = await lineSessionAt("fromStream('in').when({ A(s) {\n s.n = 1\n} })", 0);
    expect(
      await session.evaluate("[typeof process, typeof require, typeof fetch, typeof console, typeof inspect]"),
    ).toBe(JSON.stringify(Array(5).fill("undefined")));
    for (const attempt of ["eval('1')", "emit.constructor('return 1')()", "import('node:fs')"]) {
      await expect(session.evaluate(attempt)).rejects.toThrow(/Code generation|cannot import/);
    }
  });

  test("opens no session for a step that runs no code", async () => {
    expect(await lineSessionAt("fromStream('in').when({ Other() {} })", 2)).toBeUndefined();
  });
});

test("a run through large events reads only a little past its breakpoint", async () => {
  const store = await openStore({ path: ":memory:", runEngine: false });
  for (let n = 0; n < 120; n++) await store.streams.append("in", [event("A", { text: "x".repeat(1024 * 1024) })]);
  let read = 0;
  const scan = async (stream, options) => {
    const page = await store.streams.scan(stream, options);
    read += page.entries.length;
    return page;
  };
  const stepper = await openStepper({ streams: { scan } }, "fromStream('in').when({ A() {} })");
  expect(await stepper.run([{ kind: "position", value: "40" }])).toMatchObject({ why: "breakpoint" });
  expect(read).toBeGreaterThan(40);
  expect(read).toBeLessThan(80);
});
