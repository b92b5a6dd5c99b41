import { rmSync } from "node:fs";
import { isUuid } from "../../../model/streams/events.ts";
import { FileLock } from "../../file-lock.ts";

/**
 * Shows that a consumer's process is alive. Unlike a heartbeat it costs no writes and survives a busy handler, and
 * unlike a process id it means the same in every container.
 */
export class ConsumerLock extends FileLock {
  constructor(storePath: string, consumerId: string) {
    // The id may have been read from the store, and must not be able to name another file.
    super(storePath, `-${isUuid(consumerId) ? consumerId : "invalid"}`);
  }

  remove(): void {
    this.release();
    try {
      rmSync(this.path, { force: true });
    } catch {
      // The file may belong to another user. It is empty, and does no harm where it is.
    }
  }
}
