import { linkSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { type BackupOptions, backUp } from "../../../src/embedded/maintenance/backup.ts";
import { damageIn, oldStore } from "../../support/maintenance.ts";
import { event, openStore, temporaryFolder } from "../../support/store.ts";

const AGREED: BackupOptions = { confirmOverwrite: async () => {} };

test("a backup is one file, of one moment, while another connection writes", async () => {
  const store = await openStore({ runEngine: false });
  for (let n = 0; n < 24; n++) await store.streams.append("large", [event("Large", "x".repeat(500_000))]);
  const file = join(temporaryFolder(), "copy.db");
  let isCopying = true;
  const copying = backUp(store.path, file, AGREED).finally(() => {
    isCopying = false;
  });
  while (isCopying) await store.streams.append("order-1", [event("Placed"), event("Paid")]);
  const { events } = await copying;
  expect((await store.info()).events).toBeGreaterThan(events);
  expect(await damageIn(file)).toEqual([]);
  expect(readdirSync(dirname(file))).toEqual(["copy.db"]);
  expect((await (await openStore({ path: file, runEngine: false })).info()).events).toBe(events);
});

test("it never writes over the store by any name, a folder, or a store in use", async () => {
  const path = oldStore();
  const folder = temporaryFolder();
  symlinkSync(dirname(path), join(folder, "linked"));
  symlinkSync(path, join(folder, "soft"));
  linkSync(path, join(folder, "hard"));
  for (const name of ["linked/store.db", "linked/store.db-wal", "linked/store.db-lock", "soft", "hard"]) {
    await expect(backUp(path, join(folder, name), AGREED)).rejects.toThrow("the store itself");
  }
  await expect(backUp(path, folder, AGREED)).rejects.toThrow("not a plain file");
  await expect(backUp(path, join(folder, "no/copy.db"), AGREED)).rejects.toThrow("no folder");
  await expect(backUp(path, (await openStore({ runEngine: false })).path, AGREED)).rejects.toThrow("is open");
});

test("a file that appears meanwhile, or one that an interrupted backup would have replaced, is kept", async () => {
  const file = join(temporaryFolder(), "copy.db");
  const appear = (): void => writeFileSync(file, "mine");
  await expect(backUp(oldStore(), file, { ...AGREED, onStart: appear })).rejects.toThrow("appeared");
  await expect(backUp(oldStore(), file, { ...AGREED, signal: AbortSignal.abort() })).rejects.toThrow("No backup");
  expect([readdirSync(dirname(file)), readFileSync(file, "utf8")]).toEqual([["copy.db"], "mine"]);
});
