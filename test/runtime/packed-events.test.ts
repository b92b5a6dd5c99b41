import fc from "fast-check";
import { expect, test } from "vitest";
import { openStore, project, stateOf } from "../support/store.ts";

/** Metadata that hides nothing, but takes a stream off the path on which SQLite packs its events. */
const RESTRICTED = '{"$maxAge":86400}';

test.for([
  "fromCategory('s').foreachStream()",
  "fromAll().foreachStream()",
  "fromStream('s-é\"').partitionBy(e => e.streamId)",
])("%s sees the same events whether SQLite or the general reader packs them", async (selector) => {
  const store = await openStore();
  const text = fc.string({ unit: "binary" });
  const bytes = fc.oneof(
    fc.uint8Array(),
    text.map((value) => Buffer.from(JSON.stringify(value))),
  );
  const events = fc.record({
    type: fc.constantFrom("A", 'B"\u0001é', "Other"),
    isJson: fc.boolean(),
    data: bytes,
    metadata: bytes,
  });
  await store.streams.append('s-é"', fc.sample(events, { seed: 5, numRuns: 300 }));
  const source = `const note = (s, e) => { s.push(Object.keys(e).filter(key => key !== 'metadata').map(key => e[key])) }
      ${selector}.when({ $init: () => [], A: note, 'B"\\u0001é': note })`;
  await project(store, "packed", source);
  await store.streams.setMetadata('s-é"', RESTRICTED);
  await project(store, "general", source);
  const seen = await stateOf(store, "packed", 's-é"');
  expect(seen.length).toBeGreaterThan(100);
  expect(await stateOf(store, "general", 's-é"')).toEqual(seen);
});
