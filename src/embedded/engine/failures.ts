import { messageOf } from "../../model/errors.ts";
import type { GroupTask } from "../subscriptions/groups-context.ts";
import { FenceError } from "./fence.ts";

/** The engine's background tasks. Each is worded to follow "Could not" in a failure message. */
export type BackgroundTask =
  | "start the projections"
  | "answer the commands of other processes"
  | "rebuild an index"
  | "remove expired transient projections"
  | "record statistics"
  | `run the projection "${string}"`
  | GroupTask;

/**
 * Records the failures of background tasks, which have no caller to throw to. A failure is kept until its task
 * succeeds.
 */
export class BackgroundFailures {
  private readonly causes = new Map<BackgroundTask, string>();

  constructor(private readonly warn?: (message: string) => void) {}

  causeOf(task: BackgroundTask): string | undefined {
    return this.causes.get(task);
  }

  messages(): string[] {
    return [...this.causes].map(([task, cause]) => formatFailure(task, cause));
  }

  /** Records a failure. Tasks are retried, so a warning is issued only when the cause differs from the last one. */
  report(task: BackgroundTask, error: unknown): void {
    const cause = messageOf(error);
    if (this.causes.get(task) !== cause) this.warn?.(formatFailure(task, cause));
    this.causes.set(task, cause);
  }

  clear(task: BackgroundTask): void {
    this.causes.delete(task);
  }

  clearAll(): void {
    this.causes.clear();
  }

  /** Runs `work` and returns whether it succeeded. Being replaced by another process is not recorded as a failure. */
  async attempt(task: BackgroundTask, work: () => Promise<unknown>): Promise<boolean> {
    try {
      await work();
      this.clear(task);
      return true;
    } catch (error) {
      if (!(error instanceof FenceError)) this.report(task, error);
      return false;
    }
  }
}

function formatFailure(task: BackgroundTask, cause: string): string {
  return `Could not ${task}: ${cause}`;
}
