import { messageOf } from "../../model/errors.ts";
import { FenceError } from "./fence.ts";

/** The engine's background work, worded to follow "Could not". */
export type Task =
  | "start the projections"
  | "answer the commands of other processes"
  | "rebuild an index"
  | "remove expired transient projections"
  | "record statistics"
  | `run the projection "${string}"`;

/** The failures of background work, which has no caller to throw to. Each is kept until its task succeeds. */
export class Failures {
  private readonly causes = new Map<Task, string>();

  constructor(private readonly warn?: (message: string) => void) {}

  causeOf(task: Task): string | undefined {
    return this.causes.get(task);
  }

  messages(): string[] {
    return [...this.causes].map(([task, cause]) => failureMessage(task, cause));
  }

  /** A task is tried again and again, so the same cause is reported only once. */
  report(task: Task, error: unknown): void {
    const cause = messageOf(error);
    if (this.causes.get(task) !== cause) this.warn?.(failureMessage(task, cause));
    this.causes.set(task, cause);
  }

  clear(task: Task): void {
    this.causes.delete(task);
  }

  clearAll(): void {
    this.causes.clear();
  }

  /** Runs `work`, and tells whether it succeeded. To be replaced by another process is not reported as a failure. */
  async attempt(task: Task, work: () => Promise<unknown>): Promise<boolean> {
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

function failureMessage(task: Task, cause: string): string {
  return `Could not ${task}: ${cause}`;
}
