import { describe, expect, test } from "vitest";
import { LIMITS } from "../../src/model/limits.ts";
import { checkSource } from "../../src/ops/projections/check-source.ts";
import { bodies, event, numbered, openStore, project, settle, stateOf } from "../support/store.ts";

async function run(source, { events = numbered("A", 3), ...options } = {}) {
  const store = await openStore();
  await store.streams.append("in", events);
  return { store, ...(await project(store, "p", source, { emit: true, ...options })) };
}

const handling = (body) => `fromStream('in').when({ A(s, e) { ${body} } })`;
const PATIENT = { config: { projectionExecutionTimeout: 120_000 } };

describe("at load", () => {
  test.for(
    [
      ["fromAll()\n  .when({ A(s) { s.n = } })", "Unexpected token '}' (line 2, column 24)"],
      ["\nfromcategory('a')", "fromcategory is not defined. Did you mean fromCategory? (line 2, column 1)"],
      ["fromAll().forEachStream()", "Did you mean foreachStream? (line 1, column 11)"],
      ["fromStream('a').foreachStream()", "foreachStream follows fromAll or fromCategory directly"],
      ["options({ resultStream: 'a' })", "Unrecognized option: resultStream. The options are $includeLinks"],
      ["options({ includeLinks: true })", "Did you mean $includeLinks?"],
      ["emit('a', 'B', {})", "It exists only inside handlers"],
      [
        "fromAll().when({ Paid() {} });\non_event('Paid', () => {})",
        "Paid has a handler already. Merge the two (line 2",
      ],
      ["fromAll().when({ async Paid() {} })", "The handler Paid is async"],
      ["fromAll().partitionBy(async () => 1)", "The argument of partitionBy is async"],
      [
        "fromAll().when({ A() {\n import('node:fs') } })",
        "cannot import anything. Bundle what it needs into it (line 2, column 2)",
      ],
      [`fromAll() //${"x".repeat(LIMITS.sourceBytes)}`, "over the limit of 16 MiB"],
    ].map(([source, message]) => ({ source, message })),
  )("$message", async ({ source, message }) => {
    await expect(checkSource(source)).rejects.toMatchObject({
      code: "invalid",
      message: expect.stringContaining(message),
    });
  });

  test("the word import may stand in a string, and $any before a named handler gets a warning", async () => {
    const { warnings } = await checkSource("fromAll().when({ $any() {}, A() { log('import(1)') } })");
    expect(warnings).toEqual([expect.stringContaining("$any is never called")]);
  });
});

test("a fault gives the line, the column, the event and a near miss", async () => {
  const { fault } = await run("fromStream('in').when({\n  A(s, e) {\n    if (e.body.n) linkto('out', e)\n  }\n})");
  expect(fault).toEqual({
    code: "handler-threw",
    message: "linkto is not defined. Did you mean linkTo?",
    line: 3,
    column: 19,
    event: { stream: "in", revision: 1, type: "A" },
    place: { input: "in", cursor: 1 },
  });
});

test.for([
  ["throw { code: 7 }", '{"code":7}'],
  ["throw null", "null"],
  ["throw { get stack() { throw 1 } }", "cannot be shown"],
  ["return Promise.resolve(1)", "a projection cannot wait"],
  ["s.tag = Symbol()", "holds a Symbol"],
  ["for (let n = 0, at = s; n < 64; n++) at = at.in = {}", "the limit of 64 levels"],
  [`s.text = 'é'.repeat(${LIMITS.stateBytes / 2})`, "The state is over the limit of 16 MiB"],
  [`emit('out', 'B', ['x'.repeat(${LIMITS.eventBytes})])`, "The emitted event is over the limit of 16 MiB"],
  ["for (;;) emit('out', 'B', {})", "the limit of 100,000 emits"],
])("%s faults, at its handler", async ([body, message]) => {
  const { fault, store } = await run(`\n${handling(body)}`, PATIENT);
  expect(fault).toMatchObject({ message: expect.stringContaining(message), line: 2, event: { revision: 0 } });
  expect([await stateOf(store, "p"), await store.projections.emitted("p", { count: 1 })]).toEqual([undefined, []]);
});

test.for(["$all", "$ce-x", "$$"])("an emit to %s faults", async (stream) => {
  expect((await run(handling(`emit('${stream}', 'B', {})`))).stateReason).toContain(`cannot write to "${stream}"`);
});

describe("a large state, which is not saved after every event,", () => {
  const large = (body) =>
    `fromStream('in').when({ $init: () => ({ pad: 'x'.repeat(5000), n: 0 }), A(s, e) { s.n++; emit('out', 'B', e.body); log(s.n); ${body} } })`;

  test.for(["throw new Error('no')", "s.self = s", "for (;;);"])(
    "is as it was before an event that does %s",
    async (misdeed) => {
      const { fault, store } = await run(large(`if (e.body.n === 37) { ${misdeed} }`), { events: numbered("A", 100) });
      const logged = (await store.projections.log("p"))
        .filter(({ level }) => level === "log")
        .map(({ text }) => Number(text));
      expect([fault.event.revision, (await stateOf(store, "p")).n]).toEqual([37, 37]);
      expect(await bodies(store, "out")).toEqual([...Array(37).keys()].map((n) => ({ n })));
      expect(logged).toEqual([...Array(38).keys()].map((n) => n + 1));
    },
  );
});

describe("a small state", () => {
  // Handling events again would count them twice.
  const counting = (body) =>
    `let n = 0; fromStream('in').when({ A(s, e) { s.n = ++n; s.list = [n, { n }]; delete s.odd; ${body} } })`;

  test.for([
    ["throw new Error('no')", 0],
    ["throw new Error('no')", 2_345],
    ["s.odd = Symbol()", 2_345],
    ["s.odd = s", 2_345],
    ["for (;;);", 2_345],
  ])("is exactly as it was before an event that does %s, at %i", async ([misdeed, n]) => {
    const { fault, store } = await run(counting(`if (e.body.n === ${n}) { ${misdeed} }`), {
      events: numbered("A", 5_000),
    });
    expect([fault.event.revision, await stateOf(store, "p")]).toEqual([n, n ? { n, list: [n, { n }] } : undefined]);
  });
});

test("an event and a state as large as their limits pass within the default timeout", async () => {
  const big = event("A", "x".repeat(LIMITS.eventBytes - 2));
  const { store, status } = await run("fromStream('in').when({ A: (s, e) => e.body })", { events: [big, big] });
  expect([status, (await store.projections.state("p")).length]).toEqual(["Running", LIMITS.stateBytes]);
});

test("only the latest log lines are kept, each of bounded length", async () => {
  const { store } = await run(handling("for (let n = 0; n < 3000; n++) log(n, { n }); log('x'.repeat(1e6))"), PATIENT);
  const lines = await store.projections.log("p");
  expect([lines.length, lines.at(-2).text, lines.at(-1).text.length]).toEqual([
    LIMITS.logLines,
    '2999 {"n":2999}',
    LIMITS.logLineLength + 1,
  ]);
});

describe("a bad projection faults alone", () => {
  test.for([
    ["an endless loop at load", "for (;;);", "took longer to load"],
    ["runaway recursion", handling("(function down() { down() })()"), "Maximum call stack"],
    ["a catastrophic regular expression", handling("/^(a+)+$/.test('a'.repeat(60) + '!')"), "took longer than"],
    [
      "an endless partitionBy",
      "fromStream('in').partitionBy(() => { for (;;); }).when({ A() {} })",
      "took longer than",
    ],
    ["an endless getter in the state", handling("return { get n() { for (;;); } }"), "took longer than"],
    [
      "a hog of the heap",
      handling("for (const all = []; ; ) all.push(new Array(4e6).fill(0.5))"),
      "more memory than",
      PATIENT,
    ],
    [
      "a hog of typed arrays",
      handling("for (const all = []; ; ) all.push(new Uint8Array(2e8).fill(1))"),
      /more memory than|allocation failed/,
      PATIENT,
    ],
  ])("%s", async ([, source, message, options]) => {
    const store = await openStore({ threads: 1 });
    await project(store, "neighbour", "fromStream('in').when({ $init: () => 0, A: (n) => n + 1 })");
    await store.streams.append("in", numbered("A", 2));
    expect((await project(store, "bad", source, options)).stateReason).toMatch(message);
    await store.streams.append("in", numbered("A", 2));
    await settle(store);
    expect(await stateOf(store, "neighbour")).toBe(4);
  });
});

test("stop does not wait for a handler that has all the time in the world", async () => {
  const store = await openStore();
  await project(store, "p", handling("s.n = e.body.n; while (s.n === 1);"), PATIENT);
  await store.streams.append("in", numbered("A", 1));
  await settle(store);
  await store.streams.append("in", numbered("A", 1, 1));
  await expect.poll(() => store.projections.status("p")).toMatchObject({ bufferedEvents: 1 });
  await store.projections.stop("p");
  expect(await store.projections.status("p")).toMatchObject({ status: "Stopped", lastCheckpoint: "in: 0" });
});
