import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { adviceAsCommands } from "../../../src/model/advice.ts";
import { explain } from "../../../src/ops/projections/explain/explain.ts";
import { PORTABILITY_CHECKS } from "../../../src/ops/projections/portability/checks.ts";
import { sourceFactsOf } from "../../../src/ops/projections/portability/source-facts.ts";
import { event, numbered, openStore, project } from "../../support/store.ts";

const sourceWithHandler = (body, suffix = "") => `fromStream('a-1').when({ E(s, e) { ${body} } })${suffix}`;
const RETENTION = '{"$maxCount":1}';
const withMetadata = (stream, json = RETENTION) => ({ given: (store) => store.streams.setMetadata(stream, json) });

async function codesOf(source, { given, ...options } = {}) {
  const store = await openStore();
  await store.streams.append("a-1", numbered("E", 3));
  await given?.(store);
  const { fault } = await project(store, "p", source, { emit: options.mode !== "Transient", ...options });
  expect(fault).toBeUndefined();
  const findings = (await explain(store, "p")).filter(({ portability }) => portability);
  for (const { advice } of findings) expect(adviceAsCommands(advice)).toMatch(/^[A-Z].*\.$/);
  return findings.map(({ code }) => code);
}

const DEAD_LINK = { given: (store) => store.streams.append("a-1", [{ ...event("$>"), data: Buffer.from("0@gone") }]) };

const CASES = [
  ["output-metadata-replaced", sourceWithHandler("linkTo('out', e)"), withMetadata("out")],
  ["output-metadata-replaced", sourceWithHandler("emit('out-' + e.body.n, 'A', {})"), withMetadata("out-2")],
  ["output-metadata-replaced", sourceWithHandler("s.n = 1", ".outputState()"), withMetadata("$projections-p-result")],
  [
    "emit-to-metadata",
    sourceWithHandler("emit('out', 'A', {}); if (e.body.n === 7) emit('$$' + 'out', '$metadata', {})"),
  ],
  ["reserved-name", `function log(x) {} ${sourceWithHandler("s.n = 1")}`],
  ["reserved-name", `const log = () => 1; ${sourceWithHandler("s.n = log()")}`],
  ["reserved-name", `const { log } = Math; ${sourceWithHandler("s.n = log(1)")}`],
  ["reserved-name", `if (true) { function log() {} } ${sourceWithHandler("s.n = 1")}`],
  ["reserved-name", `var log = () => 1; ${sourceWithHandler("s.n = log()")}`],
  ["reserved-name", `function options() {} ${sourceWithHandler("options()")}`],
  ["local-time", sourceWithHandler("s.day = new Date('2024-03-01T23:30:00Z').getDate()")],
  ["built-in-missing", sourceWithHandler("s.text = new Intl.NumberFormat('en').format(1000)")],
  ["built-in-missing", sourceWithHandler("s.text = RegExp.escape('a.b')")],
  ["unsupported-feature", `options({ producesResults: true }); ${sourceWithHandler("s.n = 1")}`],
  ["link-metadata-unescaped", sourceWithHandler("linkTo('out', e, { why: e.eventType })")],
  ["link-stream-metadata", sourceWithHandler("linkStreamTo('out', 'a-1', { n: 1 })")],
  [
    "emit-held-back",
    sourceWithHandler("s.n = 1", ".transformBy((s) => { if (s.n > 1) emit('out', 'A', {}); return s })"),
  ],
  ["deleted-unreliable", "fromCategory('a').foreachStream().when({ E() {}, $deleted(s) { s.gone = true } })"],
  ["dead-link-delivered", "fromStream('a-1').when({ $any() {} })", DEAD_LINK],
  ["links-unresolved", "options({ $includeLinks: true }); fromAll().when({ E() {} })"],
  ["empty-partition-key", "fromStream('a-1').partitionBy(() => '').when({ E(s) { s.n = 1 } })"],
  [
    "stopped-index-feeds",
    "fromCategory('a').when({ E() {} })",
    { given: (store) => store.projections.stop("$by_category") },
  ],
  [
    "near-timeout",
    sourceWithHandler("for (const end = Date.now() + 30; Date.now() < end; );"),
    { given: (store) => store.streams.append("a-1", numbered("E", 47)) },
  ],
  ["transient-refused", sourceWithHandler("s.n = 1"), { mode: "Transient" }],
  ["completed-delete-refused", sourceWithHandler("s.n = 1"), { mode: "OneTime" }],
  [
    ["one-time-reset-hangs", "completed-delete-refused"],
    sourceWithHandler("s.n = 1"),
    { mode: "OneTime", checkpoints: true },
  ],
  ["order-across-streams", "fromStreams('a-1', 'b').when({ E() {} })"],
  ["order-across-partitions", "fromCategory('a').foreachStream().when({ E() { emit('out', 'A', {}) } })"],
];

describe("explain warns of what a server would do differently", () => {
  test.for(CASES)("%s: %s", async ([codes, source, options]) => {
    expect(await codesOf(source, options)).toEqual([codes].flat());
  });

  test("every check has a case, and a row in the manual", () => {
    const manual = readFileSync("docs/compatibility.md", "utf8");
    const tested = CASES.flatMap(([codes]) => codes);
    const missing = PORTABILITY_CHECKS.filter(({ code }) => !tested.includes(code) || !manual.includes(`\`${code}\``));
    expect(missing).toEqual([]);
  });
});

test.for([
  [sourceWithHandler("linkTo('out', e, { why: 'plain', n: 1 })"), withMetadata("other")],
  [sourceWithHandler("emit('out', 'A', {}, { why: e.eventType })"), withMetadata("out", '{"$tb":0,"$acl":{}}')],
  [`var log; ${sourceWithHandler("const log = 1; s.day = new Date(e.created).getUTCDate() /* getDate() */")}`],
  ["options({ reorderEvents: true, processingLag: 100 }); fromStreams('a-1', 'b').when({ E() {} })"],
  [`class Iterator {} ${sourceWithHandler("new Iterator()")}`],
  [sourceWithHandler("s.n = 1"), DEAD_LINK],
])("there is no warning for a projection that a server treats alike: %s", async ([source, options]) => {
  expect(await codesOf(source, options)).toEqual([]);
});

test.for([
  ["d.setHours(0)", true],
  ["d['getDay']()", true],
  ["new Date(2024, 2, 1)", true],
  ["new Date('2024-03-01T23:30:00')", true],
  ["Date.parse('2024-03-01 23:30')", true],
  ["new Date(t).toLocaleString()", true],
  ["Date()", true],
  ["new Date('2024-03-01')", false],
  ["new Date('2024-03-01T23:30:00+01:00')", false],
  ["new Date(Date.UTC(2024, 2, 1)).toISOString()", false],
  ["total.toLocaleString()", false],
])("%s uses local time: %s", ([expression, isLocal]) => {
  expect(sourceFactsOf(`\n${expression}`).localTimeLine).toBe(isLocal ? 2 : undefined);
});
