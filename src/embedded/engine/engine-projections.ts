import { isSystemProjection, type ProjectionStatus } from "../../model/projections/projection-status.ts";
import type { Projections } from "../../model/projections/projections.ts";
import type { Database } from "../store/database.ts";
import { indexRow } from "../store/index-rows.ts";
import type { View } from "../store/log-reader.ts";
import { searchNames } from "../store/name-search.ts";
import { listEmitted } from "./emitted-rows.ts";
import type { Engine } from "./engine.ts";
import { logLinesOf } from "./log-rows.ts";
import { findPartition, lastKeyOf, listPartitions } from "./partition-rows.ts";
import { type ProjectionRow, projectionRows, requireProjection, sourceOf } from "./projection-rows.ts";
import { statusOf } from "./status.ts";
import { isRunning } from "./transitions.ts";

/** Looks are answered from the database, so they work whichever process runs the projections. */
export function engineProjections(db: Database, engine: Engine, view: View): Projections {
  const engineFailureFor = (row: ProjectionRow): string | undefined => {
    if (!isRunning(row)) return undefined;
    if (!isSystemProjection(row.name)) return engine.failures.causeOf("start the projections");
    return indexRow(db, row.name).rebuiltTo === null ? undefined : engine.failures.causeOf("rebuild an index");
  };
  const statuses = (rows: () => ProjectionRow[]): ProjectionStatus[] => {
    const isAttended = engine.whereabouts() !== "none";
    const roster = engine.roster();
    const statusOfRow = (row: ProjectionRow): ProjectionStatus => {
      const supervisor = roster?.get(row.name);
      const progress = supervisor?.run?.progress() ?? row.progress;
      const hindrance = supervisor ? supervisor.hindrance : engineFailureFor(row);
      const circumstances = { view: supervisor?.view ?? view, isAttended, hindrance };
      return statusOf(db, { ...row, progress }, circumstances);
    };
    return db.snapshot(() => rows().map(statusOfRow));
  };
  const look = async <Result>(name: string, read: (row: ProjectionRow) => Result): Promise<Result> =>
    db.snapshot(() => read(requireProjection(db, name)));
  const lookAtLatest = async <Result>(name: string, read: (id: number) => Result): Promise<Result> => {
    await engine.roster()?.get(name)?.run?.flush();
    return look(name, ({ id }) => read(id));
  };
  return {
    list: async () => statuses(() => projectionRows(db)),
    status: async (name) => statuses(() => [requireProjection(db, name)])[0] as ProjectionStatus,
    source: (name) => look(name, ({ id }) => sourceOf(db, id)),
    definition: (name) => look(name, ({ settings }) => settings.definition),
    config: (name) => look(name, ({ settings }) => settings.config),
    state: (name, partition = "") => lookAtLatest(name, (id) => findPartition(db, id, partition).state),
    result: (name, partition = "") => lookAtLatest(name, (id) => findPartition(db, id, partition).result),
    partitions: (name, page) =>
      lookAtLatest(name, (id) => id).then((id) =>
        searchNames(
          {
            lastOf: (keys) => db.snapshot(() => lastKeyOf(db, id, keys)),
            matches: (stretch) => db.snapshot(() => listPartitions(db, id, stretch)),
            placeOf: (partition) => ({ partition }),
          },
          page,
        ),
      ),
    emitted: (name, page) => look(name, ({ id }) => listEmitted(db, id, page)),
    log: (name, after = 0) => lookAtLatest(name, (id) => logLinesOf(db, id, after)),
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
