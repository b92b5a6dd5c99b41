import { describe, expect, test } from "vitest";
import { LIMITS } from "../../src/model/limits.ts";
import { checkSource } from "../../src/ops/projections/check-source.ts";
import { bodies, configure, event, numbered, openStore, project, settle, stateOf } from "../support/store.ts";

async function runProjection(source, { events = numbered("A", 3), ...options } = {}) {
  const store = await openStore();
  await store.streams.append("in", events);
  return { store, ...(await project(store, "p", source, { emit: true, ...options })) };
}

const sourceWithHandler = (body) => `fromStream('in').when({ A(s, e) { ${body} } })`;
const LONG_TIMEOUT = { config: { projectionExecutionTimeout: 120_000 } };

describe("a source that fails to load", () => {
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

  test("accepts the word import in a string, and warns of $any before a named handler", async () => {
    const { warnings } = await checkSource("fromAll().when({ $any() {}, A() { log('import(1)') } })");
    expect(warnings).toEqual([expect.stringContaining("$any is never called")]);
  });
});

test("a fault reports the line, the column, the event and a spelling suggestion", async () => {
  const { fault } = await runProjection(
    "fromStream('in').when({\n  A(s, e) {\n    if (e.body.n) linkto('out', e)\n  }\n})",
  );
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
])("%s faults with the handler's line, and writes nothing", async ([body, message]) => {
  const { fault, store } = await runProjection(`\n${sourceWithHandler(body)}`, LONG_TIMEOUT);
  expect(fault).toMatchObject({ message: expect.stringContaining(message), line: 2, event: { revision: 0 } });
  expect([await stateOf(store, "p"), await store.projections.emitted("p", { count: 1 })]).toEqual([undefined, []]);
});

test.for(["$all", "$ce-x", "$$"])("an emit to %s faults", async (stream) => {
  expect((await runProjection(sourceWithHandler(`emit('${stream}', 'B', {})`))).stateReason).toContain(
    `cannot write to "${stream}"`,
  );
});

describe("a large state, which is not saved after every event,", () => {
  const largeStateSource = (body) =>
    `fromStream('in').when({ $init: () => ({ pad: 'x'.repeat(5000), n: 0 }), A(s, e) { s.n++; emit('out', 'B', e.body); log(s.n); ${body} } })`;

  test.for(["throw new Error('no')", "s.self = s", "for (;;);"])(
    "is rolled back to before an event that runs %s",
    async (statement) => {
      const { fault, store } = await runProjection(largeStateSource(`if (e.body.n === 37) { ${statement} }`), {
        events: numbered("A", 100),
      });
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
  // The set survives a rollback, so it reveals an event that is handled twice. The count is in the state, so that it
  // survives a reload, which a busy machine can cause.
  const smallStateSource = (body) =>
    `const seen = new Set(); fromStream('in').when({ A(s, e) {
      if (seen.has(e.body.n)) s.isReplayed = true;
      seen.add(e.body.n);
      const n = (s.n ?? 0) + 1; s.n = n; s.list = [n, { n }]; delete s.odd; ${body}
    } })`;

  test.for([
    ["throw new Error('no')", 0],
    ["throw new Error('no')", 2_345],
    ["s.odd = Symbol()", 2_345],
    ["s.odd = s", 2_345],
    ["for (;;);", 2_345],
  ])("is rolled back without a replay when %s runs at event %i", async ([statement, n]) => {
    const { fault, store } = await runProjection(smallStateSource(`if (e.body.n === ${n}) { ${statement} }`), {
      events: numbered("A", 5_000),
    });
    expect([fault.event.revision, await stateOf(store, "p")]).toEqual([n, n ? { n, list: [n, { n }] } : undefined]);
  });
});

test("an event and a state as large as their limits pass within the default timeout", async () => {
  const big = event("A", "x".repeat(LIMITS.eventBytes - 2));
  const { store, status } = await runProjection("fromStream('in').when({ A: (s, e) => e.body })", {
    events: [big, big],
  });
  expect([status, (await store.projections.state("p")).length]).toEqual(["Running", LIMITS.stateBytes]);
});

test("only the latest log lines are kept, each of bounded length", async () => {
  const { store } = await runProjection(
    sourceWithHandler("for (let n = 0; n < 3000; n++) log(n, { n }); log('x'.repeat(1e6))"),
    LONG_TIMEOUT,
  );
  const lines = await store.projections.log("p");
  expect([lines.length, lines.at(-2).text, lines.at(-1).text.length]).toEqual([
    LIMITS.logLines,
    '2999 {"n":2999}',
    LIMITS.logLineLength + 1,
  ]);
});

/**
 * The sandbox's limits are on processor time, so the wall-clock time until it stops a projection depends on the load. An
 * endless getter takes 17 seconds even on a free core. The tests wait for the fault, and this only ends one that hangs.
 */
const BACKSTOP_MS = 900_000;

describe("a projection faults without affecting another in its process", { timeout: BACKSTOP_MS }, () => {
  test.for([
    ["an endless loop at load", "for (;;);", "took longer to load"],
    ["runaway recursion", sourceWithHandler("(function down() { down() })()"), "Maximum call stack"],
    [
      "a catastrophic regular expression",
      sourceWithHandler("/^(a+)+$/.test('a'.repeat(60) + '!')"),
      "took longer than",
    ],
    [
      "an endless partitionBy",
      "fromStream('in').partitionBy(() => { for (;;); }).when({ A() {} })",
      "took longer than",
    ],
    ["an endless getter in the state", sourceWithHandler("return { get n() { for (;;); } }"), "took longer than"],
    [
      "endless allocation on the heap",
      sourceWithHandler("for (const all = []; ; ) all.push(new Array(4e6).fill(0.5))"),
      "more memory than",
      LONG_TIMEOUT,
    ],
    [
      "endless allocation of typed arrays",
      sourceWithHandler("for (const all = []; ; ) all.push(new Uint8Array(2e8).fill(1))"),
      /more memory than|allocation failed/,
      LONG_TIMEOUT,
    ],
    [
      "a typed array of more than twice the heap cap",
      sourceWithHandler(`globalThis.kept ??= new Uint8Array(${2 * LIMITS.sandboxHeapBytes}).fill(1)`),
      "more memory than",
      LONG_TIMEOUT,
    ],
  ])("%s", async ([, source, message, options]) => {
    const store = await openStore({ threads: 1 });
    await project(store, "other", "fromStream('in').when({ $init: () => 0, A: (n) => n + 1 })");
    await store.streams.append("in", numbered("A", 2));
    await store.projections.create("bad", source, { stopped: true });
    if (options) await configure(store, "bad", options.config);
    await store.projections.start("bad");
    const status = () => store.projections.status("bad");
    await expect.poll(async () => (await status()).status, { timeout: BACKSTOP_MS, interval: 50 }).toContain("Faulted");
    expect((await status()).stateReason).toMatch(message);
    await store.streams.append("in", numbered("A", 2));
    await settle(store);
    expect(await stateOf(store, "other")).toBe(4);
  });
});

test("stop does not wait for an endless handler to reach its timeout", async () => {
  const store = await openStore();
  await project(store, "p", sourceWithHandler("s.n = e.body.n; while (s.n === 1);"), LONG_TIMEOUT);
  await store.streams.append("in", numbered("A", 1));
  await settle(store);
  await store.streams.append("in", numbered("A", 1, 1));
  await expect.poll(() => store.projections.status("p")).toMatchObject({ bufferedEvents: 1 });
  await store.projections.stop("p");
  expect(await store.projections.status("p")).toMatchObject({ status: "Stopped", lastCheckpoint: "in: 0" });
});
