import Sqlite from "better-sqlite3";
import { expect, test } from "vitest";
import { bodies, event, numbered, openStore, project, settle, stateOf } from "../../support/store.ts";

const TO_STREAM = "emit('out', 'B', e.body);";
const TO_METADATA = "emit('$$out', '$metadata', { $maxAge: 3600 });";
const handling = (body) => `fromStream('in').when({ A(s, e) { ${body} } })`;

async function storeWith(count) {
  const store = await openStore();
  await store.streams.append("in", numbered("A", count));
  return store;
}

test.for([
  ["a stream and then its metadata", TO_STREAM + TO_METADATA],
  ["a stream's metadata and then the stream", TO_METADATA + TO_STREAM],
])("a projection that emits to %s runs after a reset, and its old output stays hidden", async ([, body]) => {
  const store = await storeWith(2);
  await project(store, "p", handling(body), { emit: true, config: { maxWriteBatchLength: 1 } });
  for (const isDeletedFirst of [false, false, true]) {
    if (isDeletedFirst) await store.streams.delete("out");
    await store.projections.reset("p");
    await settle(store);
    expect(await store.projections.status("p")).toMatchObject({ status: "Running", stateReason: "" });
    expect(await bodies(store, "out")).toEqual([{ n: 0 }, { n: 1 }]);
    expect(JSON.parse(await store.streams.metadata("out"))).toMatchObject({ $maxAge: 3600 });
  }
});

test("metadata that someone else has set still faults an emit to it", async () => {
  const store = await storeWith(1);
  await store.streams.setMetadata("out", '{"$maxCount":5}');
  const { stateReason } = await project(store, "p", handling(TO_METADATA), { emit: true });
  expect(stateReason).toContain("written to from the outside");
});

test.for([1, 2, 500])("an event whose last emit is refused leaves none, in batches of %i", async (length) => {
  const store = await storeWith(3);
  await store.streams.append("foreign", [event("ByHand")]);
  const source = handling(`s.n = e.body.n; ${TO_STREAM} ${TO_STREAM} if (s.n === 1) emit('foreign', 'B', {})`);
  const config = { maxWriteBatchLength: length, maxAllowedWritesInFlight: 1 };
  const { fault } = await project(store, "p", source, { emit: true, config });
  expect(fault).toMatchObject({ code: "emit-target-taken", event: { revision: 1 } });
  expect([await bodies(store, "out"), await stateOf(store, "p")]).toEqual([[{ n: 0 }, { n: 0 }], { n: 0 }]);
});

test("a fault that an older estui recorded without its checkpoint is not skipped until it has happened again", async () => {
  const store = await storeWith(3);
  const source = handling("if (e.body.n === 1) throw new Error('no'); s.count = (s.count ?? 0) + 1");
  const { fault } = await project(store, "p", source);
  const file = new Sqlite(store.path);
  file.exec(`UPDATE progress SET progress = json_set(progress, '$.checkpoint', json('[]'));
    INSERT INTO working_partitions SELECT projection, key, state, result FROM partitions; DELETE FROM partitions`);
  file.close();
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
  const store = await storeWith(1);
  await store.streams.delete("gone", { hard: true });
  const { fault } = await project(store, "p", handling(`emit('${stream}', 'B', {})`), { emit: true });
  expect(fault.code).toBe(code);
});
