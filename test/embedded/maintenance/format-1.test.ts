import { expect, test } from "vitest";
import { upTo } from "../../support/follow.ts";
import { damageIn, oldStore } from "../../support/maintenance.ts";
import { bodies, openStore, settle, stateOf } from "../../support/store.ts";

test("a store of format 1 opens, passes the check, and resumes its projections without duplicate emits", async () => {
  const path = oldStore();
  expect(await damageIn(path)).toEqual([]);
  const store = await openStore({ path });
  expect((await store.projections.status("receipts")).status).toBe("Aborted/Stopped");
  expect(await bodies(store, "receipts")).toHaveLength(21);
  expect(await stateOf(store, "total")).toEqual({ count: 12 });

  await store.projections.start("receipts");
  await store.projections.start("total");
  await settle(store);
  expect(await bodies(store, "receipts")).toEqual(upTo(30).map((n) => ({ n, count: Math.floor(n / 3) + 1 })));
  expect(await stateOf(store, "receipts", "order-2")).toEqual({ count: 10 });
  expect(await stateOf(store, "total")).toEqual({ count: 30 });
  expect(await damageIn(path)).toEqual([]);
});
