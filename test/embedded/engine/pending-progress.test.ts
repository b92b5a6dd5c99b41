import { expect, onTestFinished, test, vi } from "vitest";
import { PendingProgress } from "../../../src/embedded/engine/pending-progress.ts";
import { createProgress } from "../../../src/embedded/engine/projection-rows.ts";
import { Database } from "../../../src/embedded/store/database.ts";
import { IN_MEMORY, openFile } from "../../../src/embedded/store/open-file.ts";

test.each([
  { partitions: 10, isBehind: true, waitMs: 50 },
  { partitions: 4_000, isBehind: true, waitMs: 200 },
  { partitions: 50_000, isBehind: true, waitMs: 500 },
  { partitions: 50_000, isBehind: false, waitMs: 50 },
])(
  "publishes $partitions partitions after $waitMs ms (behind: $isBehind)",
  async ({ partitions, isBehind, waitMs }) => {
    const db = new Database(await openFile(IN_MEMORY, "create"), IN_MEMORY);
    vi.useFakeTimers({ toFake: ["performance"] });
    onTestFinished(() => {
      vi.useRealTimers();
      return db.close();
    });
    const pendingProgress = new PendingProgress(db, { id: 1, progress: createProgress("Running", new Map()) });
    pendingProgress.addChanges(Array.from({ length: partitions }, (_, n) => ({ partition: `p${n}`, state: "1" })));
    vi.advanceTimersByTime(waitMs - 1);
    expect(pendingProgress.isPublicationDue(isBehind)).toBe(false);
    vi.advanceTimersByTime(1);
    expect(pendingProgress.isPublicationDue(isBehind)).toBe(true);
  },
);
