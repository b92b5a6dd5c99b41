import type { Database, WriteOptions } from "../store/database.ts";
import type { Visibility } from "../store/log-reader.ts";
import type { GroupDefinitions } from "./group-definitions.ts";

/** The background tasks of groups. Each is worded to follow "Could not" in a failure message. */
export type GroupTask =
  | "run the groups"
  | "publish the status of the groups"
  | "serve the consumers of other processes"
  | `read the events of the group ${string}`
  | `save the progress of the group ${string}`;

/** What the lock holder's engine lends to the groups that it runs. */
export interface GroupsContext {
  db: Database;
  view: Visibility;
  definitions: GroupDefinitions;
  runsProjections: boolean;
  /** Guards commits, so that they fail once another process has taken over. */
  fence: {
    readonly token: number;
    write<Result>(job: () => Result, options?: WriteOptions): Promise<Result>;
  };
  failures: {
    attempt(task: GroupTask, work: () => Promise<unknown>): Promise<boolean>;
    report(task: GroupTask, error: unknown): void;
    clear(task: GroupTask): void;
    causeOf(task: GroupTask): string | undefined;
  };
}
