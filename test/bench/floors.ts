// Compares write and fold throughput with two "floors": the time that plain SQLite takes to insert the same events, and
// to scan and parse them.
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import Sqlite from "better-sqlite3";
import { openEmbedded } from "../../src/embedded/embedded-backend.ts";
import { healthOf } from "../../src/model/projections/projection-status.ts";
import { formatRate, measureMilliseconds, report } from "./measure.ts";
import {
  batches,
  createEventBody,
  importWorkload,
  measureQuery,
  SOURCES,
  STREAM_COUNT,
  streamNameOf,
} from "./workload.ts";

async function measureFloors(folder, events) {
  const database = new Sqlite(join(folder, "floor.db"));
  database.exec(`PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;
    CREATE TABLE events (position INTEGER PRIMARY KEY, stream TEXT, revision INTEGER, type TEXT, data TEXT);
    CREATE UNIQUE INDEX by_revision ON events (stream, revision)`);
  const insert = database.prepare("INSERT INTO events VALUES (NULL, ?, ?, 'Measured', ?)");
  const commit = database.transaction((rows) => rows.map((row) => insert.run(row)));
  let write = 0;
  for (const batch of batches(events)) {
    const rows = batch.map((n) => [streamNameOf(n), Math.floor(n / STREAM_COUNT), createEventBody(n)]);
    write += await measureMilliseconds(() => commit(rows));
  }
  const fold = await measureMilliseconds(() => {
    let sum = 0;
    for (const data of database.prepare("SELECT data FROM events").pluck().iterate()) sum += JSON.parse(data).value;
    return sum;
  });
  database.close();
  return { write, fold };
}

async function measureCatchUp({ projections }, name) {
  const elapsedMs = await measureMilliseconds(async () => {
    await projections.create(name, SOURCES[name], { emit: true });
    while (healthOf(await projections.status(name)) === "catching-up") await sleep(20);
  });
  const { status, stateReason } = await projections.status(name);
  if (status !== "Running") throw new Error(stateReason);
  await projections.stop(name);
  return elapsedMs;
}

/** Leaves a store with `events` events at `path`, for other benchmarks to use. */
export async function benchmarkThroughput(folder, path, events) {
  const floors = await measureFloors(folder, events);
  report("Fold floor", formatRate(events, floors.fold));
  report("Write floor", formatRate(events, floors.write));
  const compare = (label, elapsedMs, floor) =>
    report(label, `${formatRate(events, elapsedMs)}, ${(floors[floor] / elapsedMs).toFixed(2)} of ${floor} floor`);
  compare("import of NDJSON", (await importWorkload(path, events)).milliseconds, "write");
  const store = await openEmbedded({ path, access: "existing", runEngine: true });
  compare("query over a category", await measureQuery(store), "fold");
  compare("Catch-up over a category", await measureCatchUp(store, "category"), "fold");
  compare("foreachStream over 10,000 streams", await measureCatchUp(store, "perStream"), "fold");
  compare("linkTo for every event", await measureCatchUp(store, "linkEach"), "write");
  await store.close();
}
