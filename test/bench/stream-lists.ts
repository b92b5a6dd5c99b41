import { randomUUID } from "node:crypto";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { openEmbedded } from "../../src/embedded/embedded-backend.ts";
import { formatCount } from "../../src/model/text/quantities.ts";
import { bytesOf } from "../../src/model/text/text.ts";
import { millisecondsOf, percentile, report } from "./measure.ts";
import { batches } from "./workload.ts";

const PAGE = 100;
const LOOKS = 15;
const EVENT = { type: "Measured", isJson: true, data: bytesOf("{}") };

const NAMINGS = { "one category": (n) => `device-${n}`, "a category each": () => randomUUID() };

/** One event in each stream, and then as many again in the last. */
async function fill(path, streams, nameOf) {
  const store = await openEmbedded({ path, access: "create" });
  for (const streamOf of [nameOf, () => "device-0"]) {
    for (const batch of batches(streams))
      await store.streams.import(batch.map((n) => ({ ...EVENT, stream: streamOf(n) })));
  }
  await store.close();
}

/** The slowest of a page from either end, in either order. */
async function slowestPage(list) {
  const medians = [];
  for (const order of ["natural", "recent"]) {
    for (const backwards of [false, true]) {
      const times = [];
      for (let look = 0; look < LOOKS; look++)
        times.push(await millisecondsOf(() => list({ order, backwards, count: PAGE })));
      medians.push(percentile(times, 0.5));
    }
  }
  return Math.max(...medians).toFixed(1);
}

export async function streamListFigures(folder, mostStreams) {
  const path = join(folder, "lists.db");
  for (const [naming, nameOf] of Object.entries(NAMINGS)) {
    for (const count of [PAGE, mostStreams]) {
      await fill(path, count, nameOf);
      const store = await openEmbedded({ path, access: "existing" });
      const { streams } = store;
      const first = await millisecondsOf(() => streams.list({ order: "natural", count: PAGE }));
      const pages = [
        await slowestPage((page) => streams.list(page)),
        await slowestPage((page) => streams.list({ ...page, category: "device" })),
        await slowestPage((page) => streams.categories(page)),
      ];
      const search = await millisecondsOf(() => streams.list({ order: "natural", count: PAGE, filter: "none" }));
      report(`${formatCount(count)} streams, ${naming}`, "");
      report("First page; a filter that matches nothing", `${first.toFixed(1)} ms; ${search.toFixed(0)} ms`);
      report("Page of streams, of one category, of categories", `${pages.join(", ")} ms`, "target the same");
      await store.close();
      rmSync(path);
    }
  }
}
