import { expect, onTestFinished, test, vi } from "vitest";
import { PendingProgress } from "../../../src/embedded/engine/pending-progress.ts";
import { progressFrom } from "../../../src/embedded/engine/projection-rows.ts";
import { Database } from "../../../src/embedded/store/database.ts";
import { IN_MEMORY, openFile } from "../../../src/embedded/store/open-file.ts";

test.each([
  { partitions: 10, isBehind: true, waitMs: 50 },
  { partitions: 4_000, isBehind: true, waitMs: 200 },
  { partitions: 50_000, isBehind: true, waitMs: 500 },
  { partitions: 50_000, isBehind: false, waitMs: 50 },
])("$partitions changed partitions (behind: $isBehind) wait $waitMs ms", async ({ partitions, isBehind, waitMs }) => {
  const db = new Database(await openFile(IN_MEMORY, "create"), IN_MEMORY);
  vi.useFakeTimers({ toFake: ["performance"] });
  onTestFinished(() => {
    vi.useRealTimers();
    return db.close();
  });
  const ledger = new PendingProgress(db, { id: 1, progress: progressFrom("Running", new Map()) });
  ledger.change(Array.from({ length: partitions }, (_, n) => ({ partition: `p${n}`, state: "1" })));
  vi.advanceTimersByTime(waitMs - 1);
  expect(ledger.isPublicationDue(isBehind)).toBe(false);
  vi.advanceTimersByTime(1);
  expect(ledger.isPublicationDue(isBehind)).toBe(true);
});
