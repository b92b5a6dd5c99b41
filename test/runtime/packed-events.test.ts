import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { unpack } from "../../src/model/projections/feed.ts";
import { SEPARATOR } from "../../src/model/projections/packed-event.ts";
import { event, numbered, openStore, project, stateOf } from "../support/store.ts";

/** Stream metadata that hides no event, but makes the store use its general reader instead of packing in SQLite. */
const MAX_AGE_METADATA = '{"$maxAge":86400}';

const SELECTORS = [
  "fromCategory('s').foreachStream()",
  "fromAll().foreachStream()",
  "fromStream('s-é\"').partitionBy(e => e.streamId)",
];
const SCAN = { from: 0, count: 500, types: null, resolveLinks: true, pastFrozen: false };

async function packedFormats(store, stream, options) {
  const { entries } = await store.streams.scan(stream, { ...SCAN, ...options });
  return [...new Set(entries.map((entry) => (entry[3].startsWith("[") ? "JSON" : "joined")))];
}

test.for(SELECTORS.flatMap((selector) => ["joined", "JSON"].map((form) => [selector, form])))(
  "%s sees the same events from SQLite's %s format as from the general reader",
  async ([selector, form]) => {
    const store = await openStore();
    const text = fc.string({ unit: "binary" });
    const bytes = fc.oneof(
      fc.uint8Array().map((random) => random.filter((byte) => form === "JSON" || byte !== SEPARATOR.charCodeAt(0))),
      text.map((value) => Buffer.from(JSON.stringify(value))),
    );
    const events = fc.record({
      type: fc.constantFrom("A", 'B"\u0001é', "Other"),
      isJson: fc.boolean(),
      data: bytes,
      metadata: bytes,
    });
    await store.streams.append('s-é"', fc.sample(events, { seed: 5, numRuns: 300 }));
    expect(await packedFormats(store, 's-é"', { mayJoin: true })).toEqual([form]);
    const source = `const note = (s, e) => { s.push(Object.keys(e).filter(key => key !== 'metadata').map(key => e[key])) }
      ${selector}.when({ $init: () => [], A: note, 'B"\\u0001é': note })`;
    await project(store, "packed", source);
    await store.streams.setMetadata('s-é"', MAX_AGE_METADATA);
    await project(store, "general", source);
    const seen = await stateOf(store, "packed", 's-é"');
    expect(seen.length).toBeGreaterThan(100);
    expect(await stateOf(store, "general", 's-é"')).toEqual(seen);
  },
);

test.for([
  { stream: `s${SEPARATOR}1` },
  { type: SEPARATOR.repeat(9) },
  { data: Buffer.from(["", 9, "forged", 0, "A", "id", 1, 1, "", "{}"].join(SEPARATOR)) },
  { metadata: Buffer.from(SEPARATOR) },
  { created: -86_400_000 },
])("an unusual field does not corrupt the joined format: %j", async (unusual) => {
  const store = await openStore({ runEngine: false });
  const plain = { stream: "s", ...event("A") };
  await store.streams.import([plain, { ...plain, ...unusual }, plain]);
  const scanned = async (mayJoin) => {
    const { entries } = await store.streams.scan("$all", { ...SCAN, mayJoin });
    return entries.filter(Array.isArray).map(([cursor, position, , packed]) => [cursor, position, unpack({ packed })]);
  };
  expect(await scanned(true)).toHaveLength(3);
  expect(await scanned(true)).toEqual(await scanned(false));
});

test("a scan packs events as JSON by default", async () => {
  const store = await openStore({ runEngine: false });
  await store.streams.append("s", numbered("A", 2));
  expect(await packedFormats(store, "s")).toEqual(["JSON"]);
});

test("a state that keeps a field of an event does not keep the whole page in memory", async () => {
  const store = await openStore();
  await store.streams.append("a-stream-with-a-long-name", [event("A", "x".repeat(4_000))]);
  // Run the realm in a process of its own, where its heap can be measured.
  const { entries } = await store.streams.scan("a-stream-with-a-long-name", { ...SCAN, mayJoin: true });
  const page = Array(25).fill(entries[0][3]).join(SEPARATOR);
  const source = `const kept = []; let n = 0;
    fromAll().foreachStream().when({ A(s, e) { if (n++ % 25 === 0) kept.push(e.eventId, e.streamId, e.partition) } })`;
  const script = `${readFileSync("dist/realm.js", "utf8")}
    const page = Buffer.from(${JSON.stringify(page)});
    const projection = realm.createRealm('{"isBlank":true,"timeoutMs":1e9}');
    ${source}; projection.finishLoading();
    for (let pages = 0; pages < 500; pages++) {
      projection.receivePage(page.toString());
      do projection.fold(); while (projection.takeResponse() && !projection.isReadyForPage());
    }
    gc(); process.stdout.write(JSON.stringify([kept.length, process.memoryUsage().heapUsed]))`;
  const [kept, heapBytes] = JSON.parse(execFileSync(process.execPath, ["--expose-gc"], { input: `{${script}}` }));
  expect(kept).toBe(1_500);
  expect(heapBytes).toBeLessThan((500 * page.length) / 3);
});
