import { isSystemProjection, type ProjectionStatus } from "../../model/projections/projection-status.ts";
import type { Projections } from "../../model/projections/projections.ts";
import type { Database } from "../store/database.ts";
import { indexRow } from "../store/index-rows.ts";
import type { Visibility } from "../store/log-reader.ts";
import { searchNames } from "../store/name-search.ts";
import { listEmittedStreams } from "./emitted-rows.ts";
import type { Engine } from "./engine.ts";
import { readLogLines } from "./log-rows.ts";
import { findLastKeyOfPage, findPartition, listPartitions } from "./partition-rows.ts";
import { listProjectionRows, type ProjectionRow, requireProjection, sourceOf } from "./projection-rows.ts";
import { statusOf } from "./status.ts";
import { isRunning } from "./transitions.ts";

/**
 * The embedded backend's `Projections` API. Queries read the database, so they work whichever process runs the
 * projections. Commands go to the engine.
 */
export function createProjectionsApi(db: Database, engine: Engine, view: Visibility): Projections {
  const engineFailureFor = (row: ProjectionRow): string | undefined => {
    if (!isRunning(row)) return undefined;
    if (!isSystemProjection(row.name)) return engine.failures.causeOf("start the projections");
    return indexRow(db, row.name).rebuiltTo === null ? undefined : engine.failures.causeOf("rebuild an index");
  };
  const readStatuses = (readRows: () => ProjectionRow[]): ProjectionStatus[] => {
    const isEngineRunning = engine.location() !== "none";
    const running = engine.runningProjections();
    const statusOfRow = (row: ProjectionRow): ProjectionStatus => {
      const supervisor = running?.get(row.name);
      const progress = supervisor?.runner?.progress() ?? row.progress;
      const stallReason = supervisor ? supervisor.stallReason : engineFailureFor(row);
      const statusContext = { view: supervisor?.view ?? view, isEngineRunning, stallReason };
      return statusOf(db, { ...row, progress }, statusContext);
    };
    return db.snapshot(() => readRows().map(statusOfRow));
  };
  const query = async <Result>(name: string, read: (row: ProjectionRow) => Result): Promise<Result> =>
    db.snapshot(() => read(requireProjection(db, name)));
  const flushAndQuery = async <Result>(name: string, read: (id: number) => Result): Promise<Result> => {
    await engine.runningProjections()?.get(name)?.runner?.flush();
    return query(name, ({ id }) => read(id));
  };
  return {
    list: async () => readStatuses(() => listProjectionRows(db)),
    status: async (name) => readStatuses(() => [requireProjection(db, name)])[0] as ProjectionStatus,
    source: (name) => query(name, ({ id }) => sourceOf(db, id)),
    definition: (name) => query(name, ({ settings }) => settings.definition),
    config: (name) => query(name, ({ settings }) => settings.config),
    state: (name, partition = "") => flushAndQuery(name, (id) => findPartition(db, id, partition).state),
    result: (name, partition = "") => flushAndQuery(name, (id) => findPartition(db, id, partition).result),
    partitions: (name, page) =>
      flushAndQuery(name, (id) => id).then((id) =>
        searchNames(
          {
            lastOf: (keys) => db.snapshot(() => findLastKeyOfPage(db, id, keys)),
            matches: (range) => db.snapshot(() => listPartitions(db, id, range)),
            placeOf: (partition) => ({ partition }),
          },
          page,
        ),
      ),
    emitted: (name, page) => query(name, ({ id }) => listEmittedStreams(db, id, page)),
    log: (name, after = 0) => flushAndQuery(name, (id) => readLogLines(db, id, after)),
    create: (...args) => engine.submit({ verb: "create", args }),
    update: (...args) => engine.submit({ verb: "update", args }),
    setConfig: (...args) => engine.submit({ verb: "setConfig", args }),
    start: (name) => engine.submit({ verb: "start", args: [name] }),
    stop: (name) => engine.submit({ verb: "stop", args: [name] }),
    abort: (name) => engine.submit({ verb: "abort", args: [name] }),
    reset: (name) => engine.submit({ verb: "reset", args: [name] }),
    skip: (...args) => engine.submit({ verb: "skip", args }),
    delete: (...args) => engine.submit({ verb: "delete", args }),
    restartSubsystem: () => engine.submit({ verb: "restartSubsystem", args: [] }),
  };
}
