import { EstuiError } from "../model/errors.ts";
import type { Dialect } from "../model/projections/dialect.ts";
import type { LocalFolder } from "../model/projections/local-folder.ts";
import type { PartitionState } from "../model/projections/projections.ts";
import { FaultError, Fold } from "./fold.ts";
import { SandboxPool } from "./sandbox-pool.ts";

/** Creates a `LocalFolder` whose sandbox starts at the first fold. */
export function createLocalFolder(dialect?: Dialect): LocalFolder {
  let pool: SandboxPool | undefined;
  let isClosed = false;
  const folds = new Set<Fold>();
  return {
    async fold({ source, items, partition, timeoutMs }) {
      // A fold in the background may outlast its command, and a new sandbox would keep the process alive.
      if (isClosed) throw new EstuiError("wrong-state", "The connection has been closed.");
      pool ??= new SandboxPool(1);
      const changed = new Map<string, PartitionState>();
      const host = { partition: (key: string) => changed.get(key) ?? partition(key), log() {} };
      const fold = new Fold(pool, source, { dialect, mayEmit: true, timeoutMs }, host);
      folds.add(fold);
      try {
        for await (const { changes } of fold.run(items))
          for (const change of changes) changed.set(change.partition, change);
        return { changes: [...changed.values()] };
      } catch (error) {
        if (!(error instanceof FaultError)) throw error;
        return { changes: [...changed.values()], fault: error.fault };
      } finally {
        fold.close();
        folds.delete(fold);
      }
    },
    async close() {
      isClosed = true;
      for (const fold of folds) fold.close();
      await pool?.close();
    },
  };
}
