import { randomUUID } from "node:crypto";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { openEmbedded } from "../../src/embedded/embedded-backend.ts";
import { formatCount } from "../../src/model/text/quantities.ts";
import { bytesOf } from "../../src/model/text/text.ts";
import { measureMilliseconds, percentile, report } from "./measure.ts";
import { batches } from "./workload.ts";

const PAGE_SIZE = 100;
const SAMPLE_COUNT = 15;
const EVENT = { type: "Measured", isJson: true, data: bytesOf("{}") };

const NAMING_SCHEMES = { "one category": (n) => `device-${n}`, "a category each": () => randomUUID() };

/** Writes one event to each stream, and then the same number of events to a single stream. */
async function createStore(path, streams, nameOf) {
  const store = await openEmbedded({ path, access: "create" });
  for (const streamOf of [nameOf, () => "device-0"]) {
    for (const batch of batches(streams))
      await store.streams.import(batch.map((n) => ({ ...EVENT, stream: streamOf(n) })));
  }
  await store.close();
}

/** Reads a page from each end in each order, and returns the slowest of the four median times. */
async function measureSlowestPage(list) {
  const medians = [];
  for (const order of ["natural", "recent"]) {
    for (const backwards of [false, true]) {
      const times = [];
      for (let sample = 0; sample < SAMPLE_COUNT; sample++)
        times.push(await measureMilliseconds(() => list({ order, backwards, count: PAGE_SIZE })));
      medians.push(percentile(times, 0.5));
    }
  }
  return Math.max(...medians).toFixed(1);
}

export async function benchmarkStreamLists(folder, maxStreams) {
  const path = join(folder, "lists.db");
  for (const [naming, nameOf] of Object.entries(NAMING_SCHEMES)) {
    for (const count of [PAGE_SIZE, maxStreams]) {
      await createStore(path, count, nameOf);
      const store = await openEmbedded({ path, access: "existing" });
      const { streams } = store;
      const firstPageMs = await measureMilliseconds(() => streams.list({ order: "natural", count: PAGE_SIZE }));
      const pageTimes = [
        await measureSlowestPage((page) => streams.list(page)),
        await measureSlowestPage((page) => streams.list({ ...page, category: "device" })),
        await measureSlowestPage((page) => streams.categories(page)),
      ];
      const searchMs = await measureMilliseconds(() =>
        streams.list({ order: "natural", count: PAGE_SIZE, filter: "none" }),
      );
      report(`${formatCount(count)} streams, ${naming}`, "");
      report("First page; a filter that matches nothing", `${firstPageMs.toFixed(1)} ms; ${searchMs.toFixed(0)} ms`);
      report("Page of streams, of one category, of categories", `${pageTimes.join(", ")} ms`);
      await store.close();
      rmSync(path);
    }
  }
}
