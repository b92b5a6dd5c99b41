import Sqlite from "better-sqlite3";
import { expect, test } from "vitest";
import { bodies, event, numbered, openStore, project, settle, stateOf } from "../../support/store.ts";

const EMIT_TO_STREAM = "emit('out', 'B', e.body);";
const EMIT_TO_METADATA = "emit('$$out', '$metadata', { $maxAge: 3600 });";
const sourceWithHandler = (body) => `fromStream('in').when({ A(s, e) { ${body} } })`;

async function openStoreWithEvents(count) {
  const store = await openStore();
  await store.streams.append("in", numbered("A", count));
  return store;
}

test.for([
  ["a stream and then its metadata", EMIT_TO_STREAM + EMIT_TO_METADATA],
  ["a stream's metadata and then the stream", EMIT_TO_METADATA + EMIT_TO_STREAM],
])("a projection that emits to %s runs after a reset, and its old output stays hidden", async ([, body]) => {
  const store = await openStoreWithEvents(2);
  await project(store, "p", sourceWithHandler(body), { emit: true, config: { maxWriteBatchLength: 1 } });
  for (const isDeletedFirst of [false, false, true]) {
    if (isDeletedFirst) await store.streams.delete("out");
    await store.projections.reset("p");
    await settle(store);
    expect(await store.projections.status("p")).toMatchObject({ status: "Running", stateReason: "" });
    expect(await bodies(store, "out")).toEqual([{ n: 0 }, { n: 1 }]);
    expect(JSON.parse(await store.streams.metadata("out"))).toMatchObject({ $maxAge: 3600 });
  }
});

test("an emit to a metadata stream faults if another writer has set that metadata", async () => {
  const store = await openStoreWithEvents(1);
  await store.streams.setMetadata("out", '{"$maxCount":5}');
  const { stateReason } = await project(store, "p", sourceWithHandler(EMIT_TO_METADATA), { emit: true });
  expect(stateReason).toContain("written to from the outside");
});

test.for([1, 2, 500])("writes none of an event's emits if the last is rejected, with batches of %i", async (length) => {
  const store = await openStoreWithEvents(3);
  await store.streams.append("foreign", [event("ByHand")]);
  const source = sourceWithHandler(
    `s.n = e.body.n; ${EMIT_TO_STREAM} ${EMIT_TO_STREAM} if (s.n === 1) emit('foreign', 'B', {})`,
  );
  const config = { maxWriteBatchLength: length, maxAllowedWritesInFlight: 1 };
  const { fault } = await project(store, "p", source, { emit: true, config });
  expect(fault).toMatchObject({ code: "emit-target-taken", event: { revision: 1 } });
  expect([await bodies(store, "out"), await stateOf(store, "p")]).toEqual([[{ n: 0 }, { n: 0 }], { n: 0 }]);
});

test("rejects a skip of a fault that an older estui stored without a checkpoint, until it recurs", async () => {
  const store = await openStoreWithEvents(3);
  const source = sourceWithHandler("if (e.body.n === 1) throw new Error('no'); s.count = (s.count ?? 0) + 1");
  const { fault } = await project(store, "p", source);
  const connection = new Sqlite(store.path);
  connection.exec(`UPDATE progress SET progress = json_set(progress, '$.checkpoint', json('[]'));
    INSERT INTO working_partitions SELECT projection, key, state, result FROM partitions; DELETE FROM partitions`);
  connection.close();
  await expect(store.projections.skip("p", fault.event)).rejects.toThrow("has events before that one still to handle");
  await store.projections.start("p");
  await settle(store);
  await store.projections.skip("p", fault.event);
  await settle(store);
  expect(await stateOf(store, "p")).toEqual({ count: 2 });
});

test.for([
  ["gone", "emit-target-deleted"],
  ["$ce-order", "emit-target-taken"],
  ["$all", "bad-emit"],
])("an emit to %s faults with the code %s", async ([stream, code]) => {
  const store = await openStoreWithEvents(1);
  await store.streams.delete("gone", { hard: true });
  const { fault } = await project(store, "p", sourceWithHandler(`emit('${stream}', 'B', {})`), { emit: true });
  expect(fault.code).toBe(code);
});
