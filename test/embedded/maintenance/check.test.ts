import { copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { EXAMPLES, examplePath } from "../../../src/cli/commands/demo/examples.ts";
import { seedDemo } from "../../../src/cli/commands/demo/run-demo.ts";
import { shopTraffic } from "../../../src/cli/commands/demo/traffic.ts";
import { checkStore } from "../../../src/embedded/maintenance/check.ts";
import { damageIn, oldStore } from "../../support/maintenance.ts";
import { event, numbered, openStore, settle, temporaryFolder } from "../../support/store.ts";

const whereStream = (name: string): string => `stream = (SELECT id FROM streams WHERE name = '${name}')`;
const IN_ORDER_STREAM = whereStream("order-1");
const IN_CATEGORY_STREAM = whereStream("$ce-order");
const corruptProgressSql = (key: string): string =>
  `UPDATE progress SET progress = json_set(progress, '$.${key}[0][1]', 999) WHERE projection = 6`;

test.each([
  ["file", "DROP INDEX events_by_id", "index events_by_id is missing"],
  ["file", "ALTER TABLE emitted DROP COLUMN tracked", "column emitted.tracked is missing"],
  [
    "revisions",
    `DELETE FROM events WHERE ${IN_ORDER_STREAM} AND revision IN (3, 4)`,
    '"order-1" lacks revisions 3 to 4',
  ],
  ["revisions", `DELETE FROM events WHERE ${IN_ORDER_STREAM} AND revision = 9`, '"order-1" lacks revision 9'],
  ["revisions", "DELETE FROM events WHERE position = 2", "log lacks position 2"],
  ["revisions", "UPDATE streams SET last = 8 WHERE name = 'order-1'", "revision 9, outside"],
  ["revisions", `UPDATE events SET position = 999 WHERE ${IN_ORDER_STREAM} AND revision = 0`, "earlier in the log"],
  ["revisions", "DELETE FROM streams WHERE name = 'order-1'", "events of stream number"],
  ["revisions", `UPDATE events SET id_key = -5 WHERE ${IN_ORDER_STREAM}`, "cannot be found by its id"],
  ["revisions", "UPDATE streams SET tombstoned = 1 WHERE name = 'order-1'", "has no tombstone"],
  ["revisions", "UPDATE streams SET max_count = 1 WHERE name = 'order-1'", "than its metadata says"],
  ["revisions", "UPDATE totals SET user_streams = 9", "count of streams is 9, but there are 4"],
  ["revisions", "DELETE FROM totals", "recorded as missing"],
  ["indexes", `DELETE FROM entries WHERE ${IN_CATEGORY_STREAM} AND revision = 5`, '"$ce-order" lacks revision 5'],
  [
    "indexes",
    `UPDATE entries SET position = 999 WHERE ${IN_CATEGORY_STREAM} AND revision = 29`,
    "whose event is missing",
  ],
  ["indexes", `UPDATE events SET type = 'Other' WHERE ${IN_ORDER_STREAM} AND revision = 0`, "does not belong there"],
  [
    "indexes",
    `DELETE FROM entries WHERE ${IN_CATEGORY_STREAM} AND revision = 29; UPDATE streams SET last = 28 WHERE name = '$ce-order'`,
    "$by_category has 29 links but the log requires 30",
  ],
  ["indexes", "DELETE FROM indexes WHERE name = '$streams'", "rule of $streams is missing"],
  ["indexes", "UPDATE indexes SET source = 'nonsense'", "rule of $by_category cannot be read"],
  ["indexes", "UPDATE indexes SET frozen_at = 999", "past the end of the log"],
  [
    "checkpoints",
    corruptProgressSql("checkpoint"),
    'checkpoint of "receipts" is at 999 in "$ce-order", which ends at 29',
  ],
  ["checkpoints", corruptProgressSql("position"), 'position of "receipts" is at 999'],
  ["checkpoints", `UPDATE progress SET mark = '[["order-1",[99,0]]]'`, "last output"],
  ["checkpoints", "UPDATE progress SET progress = '{'", "cannot be read"],
  ["checkpoints", "DELETE FROM progress WHERE projection = 7", 'progress of "total"'],
  ["checkpoints", "UPDATE partitions SET state = '{'", 'in partition "order-1" is not JSON'],
  ["checkpoints", "DELETE FROM projections WHERE id = 6", "rows of projection number 6"],
  ["checkpoints", "UPDATE emitted SET revision = 99", 'revision 99 of "receipts"'],
])("reports corruption in the %s: %s", async (part, sql, problem) => {
  const report = (await damageIn(oldStore(sql))).find((found) => found.part === part);
  expect(report?.problems.join("\n")).toContain(problem);
});

test("reports a corrupt page, skips the other parts, and leaves the file unchanged", async () => {
  const path = oldStore();
  const bytes = readFileSync(path).fill(0xff, 3 * 4096, 4 * 4096);
  writeFileSync(path, bytes);
  expect((await damageIn(path)).map(({ status }) => status)).toEqual(["damaged", "skipped", "skipped", "skipped"]);
  expect(readFileSync(path).equals(bytes)).toBe(true);
});

test("reports at most 20 problems for a part", async () => {
  const [report] = await damageIn(oldStore("UPDATE events SET id_key = -5"));
  expect([report?.problems.length, report?.more]).toEqual([20, true]);
});

test("resetting a system projection repairs its index", async () => {
  const store = await openStore({ path: oldStore(`DELETE FROM entries WHERE ${IN_CATEGORY_STREAM} AND revision = 5`) });
  await store.projections.reset("$by_category");
  await settle(store);
  expect(await damageIn(store.path)).toEqual([]);
});

test("finds no problems after each step of a varied workload", async () => {
  const store = await openStore();
  const { streams, projections } = store;
  const traffic = shopTraffic();
  await seedDemo(streams);
  for (const { folder, projections: examples } of EXAMPLES) {
    for (const { name, emit } of examples) {
      await projections.create(name, readFileSync(examplePath(folder, `${name}.js`), "utf8"), { emit, track: emit });
    }
  }
  const steps: (() => Promise<unknown>)[] = [
    () => projections.create("text", 'fromAll().when({ $any: () => "not json" }).outputState()'),
    () => streams.append("a-b_c", [event("Odd", {}, { $correlationId: "\ud800" }), event("Odd")]),
    () => streams.delete("order-1000"),
    () => streams.append("order-1000", [event("Reopened")]),
    () => streams.delete("a-b_c", { hard: true }),
    () => streams.delete("never-written", { hard: true }),
    () => streams.setMetadata("payments_out", '{"$tb":3,"$maxCount":2,"$maxAge":60}'),
    () => streams.setMetadata("late-1", '{"$tb":7}'),
    () => streams.import([{ ...event("Late"), stream: "late-1", revision: 7 }]),
    () => projections.stop("$by_event_type"),
    () => projections.update("$by_category", "last\n_"),
    () => projections.update("$by_category", "first\r\n-"),
    () => projections.update("$stream_by_category", "first\n_", { reset: true }),
    () => projections.update("$by_correlation_id", '{"correlationIdProperty":"destinationStream"}'),
    ...["$by_category", "$by_event_type", "$streams", "order-milestones"].map((name) => () => projections.reset(name)),
    () => projections.stop("readings-by-type"),
    () => projections.delete("readings-by-type", { emitted: true, checkpoints: true }),
    () => settle(store),
  ];
  for (const step of steps) {
    await streams.import(Array.from({ length: 20 }, () => traffic.next().value));
    await step();
    expect(await damageIn(store.path), String(step)).toEqual([]);
  }
});

async function createLargeStore(): Promise<string> {
  const store = await openStore({ runEngine: false });
  await store.streams.append("large-1", [event("Large", "x".repeat(9_000_000)), ...numbered("Small", 6_000)]);
  await store.close();
  return store.path;
}

test("reports progress on a large store, can be aborted in any part, and leaves no side files", async () => {
  const path = await createLargeStore();
  for (const abortAt of ["file 0", "revisions 5000"]) {
    const controller = new AbortController();
    const onProgress = (part: string, rows: number): void => {
      // After two turns of the event loop, the work that follows this progress report has started.
      if (`${part} ${rows}` === abortAt) setImmediate(() => setImmediate(() => controller.abort()));
    };
    const parts: string[] = [];
    await expect(async () => {
      for await (const { part } of checkStore(path, { signal: controller.signal, onProgress })) parts.push(part);
    }).rejects.toThrow("aborted");
    expect(parts).toEqual(abortAt === "file 0" ? [] : ["file"]);
    expect(readdirSync(dirname(path))).toEqual(["store.db"]);
  }
  writeFileSync(path, readFileSync(path).fill(0xff, 3 * 4096, 4 * 4096));
  expect((await damageIn(path))[0]).toMatchObject({ part: "file", status: "damaged" });
});

test("does not checkpoint a write-ahead log left by a crash into the file", async () => {
  const store = await openStore({ runEngine: false });
  await store.streams.append("a", [event("T")]);
  const crashed = join(temporaryFolder(), "store.db");
  for (const suffix of ["", "-wal"]) copyFileSync(store.path + suffix, crashed + suffix);
  const before = readFileSync(crashed);
  expect(await damageIn(crashed)).toEqual([]);
  expect(readFileSync(crashed).equals(before)).toBe(true);
});
