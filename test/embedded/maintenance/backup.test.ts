import { linkSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { type BackupOptions, backUp } from "../../../src/embedded/maintenance/backup.ts";
import { damageIn, oldStore } from "../../support/maintenance.ts";
import { event, openStore, temporaryFolder } from "../../support/store.ts";

const ALLOW_OVERWRITE: BackupOptions = { confirmOverwrite: async () => {} };

test("writes a consistent backup as a single file while another connection writes", async () => {
  const store = await openStore({ runEngine: false });
  for (let n = 0; n < 24; n++) await store.streams.append("large", [event("Large", "x".repeat(500_000))]);
  const file = join(temporaryFolder(), "copy.db");
  let isCopying = true;
  const copying = backUp(store.path, file, ALLOW_OVERWRITE).finally(() => {
    isCopying = false;
  });
  while (isCopying) await store.streams.append("order-1", [event("Placed"), event("Paid")]);
  const { events } = await copying;
  expect((await store.info()).events).toBeGreaterThan(events);
  expect(await damageIn(file)).toEqual([]);
  expect(readdirSync(dirname(file))).toEqual(["copy.db"]);
  expect((await (await openStore({ path: file, runEngine: false })).info()).events).toBe(events);
});

test("rejects a target that is the store under any name, a folder, in a missing folder, or an open store", async () => {
  const path = oldStore();
  const folder = temporaryFolder();
  symlinkSync(dirname(path), join(folder, "linked"));
  symlinkSync(path, join(folder, "soft"));
  linkSync(path, join(folder, "hard"));
  for (const name of ["linked/store.db", "linked/store.db-wal", "linked/store.db-lock", "soft", "hard"]) {
    await expect(backUp(path, join(folder, name), ALLOW_OVERWRITE)).rejects.toThrow("the store itself");
  }
  await expect(backUp(path, folder, ALLOW_OVERWRITE)).rejects.toThrow("not a plain file");
  await expect(backUp(path, join(folder, "no/copy.db"), ALLOW_OVERWRITE)).rejects.toThrow("no folder");
  await expect(backUp(path, (await openStore({ runEngine: false })).path, ALLOW_OVERWRITE)).rejects.toThrow("is open");
});

test("keeps a target file that appears during the backup, or that an aborted backup would have replaced", async () => {
  const file = join(temporaryFolder(), "copy.db");
  const createTarget = (): void => writeFileSync(file, "mine");
  await expect(backUp(oldStore(), file, { ...ALLOW_OVERWRITE, onStart: createTarget })).rejects.toThrow("appeared");
  await expect(backUp(oldStore(), file, { ...ALLOW_OVERWRITE, signal: AbortSignal.abort() })).rejects.toThrow(
    "No backup",
  );
  expect([readdirSync(dirname(file)), readFileSync(file, "utf8")]).toEqual([["copy.db"], "mine"]);
});
