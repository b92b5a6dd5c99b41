import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import Sqlite from "better-sqlite3";
import { openEmbedded } from "../../src/embedded/embedded-backend.ts";
import { healthOf } from "../../src/model/projections/projection-status.ts";
import { millisecondsOf, perSecond, report } from "./measure.ts";
import { batches, bodyOf, importWorkload, SOURCES, STREAMS, streamOf, timeOfQuery } from "./workload.ts";

async function measureFloors(folder, events) {
  const bare = new Sqlite(join(folder, "floor.db"));
  bare.exec(`PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;
    CREATE TABLE events (position INTEGER PRIMARY KEY, stream TEXT, revision INTEGER, type TEXT, data TEXT);
    CREATE UNIQUE INDEX by_revision ON events (stream, revision)`);
  const insert = bare.prepare("INSERT INTO events VALUES (NULL, ?, ?, 'Measured', ?)");
  const commit = bare.transaction((rows) => rows.map((row) => insert.run(row)));
  let write = 0;
  for (const batch of batches(events)) {
    const rows = batch.map((n) => [streamOf(n), Math.floor(n / STREAMS), bodyOf(n)]);
    write += await millisecondsOf(() => commit(rows));
  }
  const fold = await millisecondsOf(() => {
    let sum = 0;
    for (const data of bare.prepare("SELECT data FROM events").pluck().iterate()) sum += JSON.parse(data).value;
    return sum;
  });
  bare.close();
  return { write, fold };
}

async function catchUp({ projections }, name) {
  const took = await millisecondsOf(async () => {
    await projections.create(name, SOURCES[name], { emit: true });
    while (healthOf(await projections.status(name)) === "catching-up") await sleep(20);
  });
  const { status, stateReason } = await projections.status(name);
  if (status !== "Running") throw new Error(stateReason);
  await projections.stop(name);
  return took;
}

/** Leaves a store of `events` at `path`. */
export async function againstFloors(folder, path, events) {
  const floors = await measureFloors(folder, events);
  report("Fold floor", perSecond(events, floors.fold));
  report("Write floor", perSecond(events, floors.write));
  const compare = (what, took, floor, target) =>
    report(
      what,
      `${perSecond(events, took)}, ${(floors[floor] / took).toFixed(2)} of ${floor} floor`,
      `target ${target}`,
    );
  compare("import of NDJSON", (await importWorkload(path, events)).milliseconds, "write", 0.5);
  const store = await openEmbedded({ path, access: "existing", runEngine: true });
  compare("query over a category", await timeOfQuery(store), "fold", 0.6);
  compare("Catch-up over a category", await catchUp(store, "category"), "fold", 0.6);
  compare("foreachStream over 10,000 streams", await catchUp(store, "perStream"), "fold", 0.5);
  compare("linkTo for every event", await catchUp(store, "linkEach"), "write", 0.4);
  await store.close();
}
