import { execFileSync } from "node:child_process";
import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import Sqlite from "better-sqlite3";
import { openEmbedded } from "../../src/embedded/embedded-backend.ts";
import { healthOf } from "../../src/model/projection-status.ts";
import { query } from "../../src/ops/query.ts";
import { millisecondsOf, perSecond, report } from "./measure.ts";
import { bodyOf, SOURCES, STREAMS, streamOf } from "./workload.ts";

const COMMIT_EVENTS = 5_000;

function* batches(events) {
  for (let from = 0; from < events; from += COMMIT_EVENTS) {
    yield Array.from({ length: Math.min(COMMIT_EVENTS, events - from) }, (_, at) => from + at);
  }
}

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

/** Leaves a store of `events` at `path`, and gives the time that a query of it took. */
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
  const file = join(folder, "events.ndjson");
  for (const batch of batches(events)) {
    appendFileSync(
      file,
      batch.map((n) => `{"stream":"${streamOf(n)}","type":"Measured","data":${bodyOf(n)}}\n`).join(""),
    );
  }
  const runImport = () => execFileSync(process.execPath, ["bin/estui.js", "import", file, "--db", path]);
  compare("import of NDJSON", await millisecondsOf(runImport), "write", 0.5);
  const store = await openEmbedded({ path, access: "existing", runEngine: true });
  const queryMs = await millisecondsOf(() => query(store.streams, SOURCES.category)[Symbol.asyncIterator]().next());
  compare("query over a category", queryMs, "fold", 0.6);
  compare("Catch-up over a category", await catchUp(store, "category"), "fold", 0.6);
  compare("foreachStream over 10,000 streams", await catchUp(store, "perStream"), "fold", 0.5);
  compare("linkTo for every event", await catchUp(store, "linkEach"), "write", 0.4);
  await store.close();
  return queryMs;
}
