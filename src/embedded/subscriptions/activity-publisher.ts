import { NOT_DURABLE } from "../store/database.ts";
import type { GroupRunner } from "./group-runner.ts";
import { saveActivity } from "./group-status.ts";
import type { GroupsContext } from "./groups-context.ts";

const PUBLISH_DELAY_MS = 250;

/** Writes the activity of groups to the store when it changes, so that other processes can show it. */
export class ActivityPublisher {
  private readonly touched = new Set<GroupRunner>();
  private readonly published = new WeakMap<GroupRunner, string>();
  private timer?: NodeJS.Timeout;

  constructor(private readonly context: GroupsContext) {}

  touch(runner: GroupRunner): void {
    if (!runner.hasHadConsumer) return;
    this.touched.add(runner);
    this.timer ??= setTimeout(() => this.publish(), PUBLISH_DELAY_MS);
  }

  /** A failure needs no retry here, because the next tick touches every group. */
  async publish(): Promise<void> {
    const { db, definitions, fence, failures } = this.context;
    clearTimeout(this.timer);
    this.timer = undefined;
    const changes = [...this.touched]
      .map((runner) => ({ runner, json: JSON.stringify(runner.activity()) }))
      .filter(({ runner, json }) => json !== this.published.get(runner));
    this.touched.clear();
    if (changes.length === 0) return;
    const save = (): void => {
      const groups = definitions.all();
      for (const { runner, json } of changes) {
        if (groups.get(runner.group.key)?.version === runner.group.version) saveActivity(db, runner.group, json);
      }
    };
    if (!(await failures.attempt("publish the status of the groups", () => fence.write(save, NOT_DURABLE)))) return;
    for (const { runner, json } of changes) this.published.set(runner, json);
  }

  stop(): void {
    clearTimeout(this.timer);
    this.touched.clear();
  }
}
