import { OneAtATime } from "../../model/async/one-at-a-time.ts";
import { consumerDroppedError } from "../../model/subscriptions/subscription-errors.ts";
import type { SubscriptionId } from "../../model/subscriptions/subscription-id.ts";
import { NOT_DURABLE } from "../store/database.ts";
import { ActivityPublisher } from "./activity-publisher.ts";
import type { ConsumerSession, SessionOptions } from "./consumer-session.ts";
import type { GroupDefinition } from "./group-definitions.ts";
import { GroupRunner } from "./group-runner.ts";
import type { GroupsContext } from "./groups-context.ts";
import { saveHostRow } from "./host-row.ts";
import { RelayServer } from "./relay/relay-server.ts";
import { createGroupTables } from "./tables.ts";

/** The interval at which a server checks timeouts and timed checkpoints. */
const TICK_MS = 1_000;

/** Keeps one `GroupRunner` for each group in the config stream, while this process holds the engine lock. */
export class RunningGroups {
  private readonly runners = new Map<string, GroupRunner>();
  private readonly abortController = new AbortController();
  private readonly reloads = new OneAtATime();
  private readonly publisher: ActivityPublisher;
  /** Set once the store has a group. Until then nothing is written. */
  private relay?: RelayServer;
  private loaded?: ReadonlyMap<string, GroupDefinition>;
  private ticker?: NodeJS.Timeout;
  private versionAtTick?: number;

  constructor(private readonly context: GroupsContext) {
    this.publisher = new ActivityPublisher(context);
  }

  async start(): Promise<void> {
    await this.tryReload();
    this.ticker = setInterval(() => this.tick(), TICK_MS);
    void this.followChanges();
  }

  /** Drops the consumers, and writes each group's checkpoint if the fencing token is still current. */
  async stop(): Promise<void> {
    this.abortController.abort();
    clearInterval(this.ticker);
    await this.reloads.run(async () => {
      this.relay?.stop();
      await Promise.all([...this.runners.values()].map((runner) => runner.stop({ withCheckpoint: true })));
      this.runners.clear();
      this.publisher.stop();
    });
  }

  get(key: string): GroupRunner | undefined {
    return this.runners.get(key);
  }

  async connect(id: SubscriptionId, options: SessionOptions): Promise<ConsumerSession> {
    const { definitions } = this.context;
    await this.reload([definitions.require(id).key]);
    const runner = this.runners.get(definitions.require(id).key);
    if (!runner || this.abortController.signal.aborted) throw consumerDroppedError(id);
    const session = runner.connect(options);
    // Another process must see the consumer at once, so that it can warn before an update or delete drops it.
    await this.publish();
    return session;
  }

  /** Makes what other processes see of the groups current. */
  publish(): Promise<void> {
    return this.publisher.publish();
  }

  /**
   * Starts, stops and restarts runners until they match the store. Of the groups in `keysToVerify`, it also restarts
   * those whose checkpoint someone else has replaced.
   */
  reload(keysToVerify: string[] = []): Promise<void> {
    const { db, definitions } = this.context;
    return this.reloads.run(async () => {
      if (this.abortController.signal.aborted) return;
      const groups = definitions.all();
      if (groups.size > 0) this.relay ??= await this.announce();
      const replaced = new Set(
        db.snapshot(() => keysToVerify.filter((key) => this.runners.get(key)?.writer.isCheckpointReplaced())),
      );
      if (groups === this.loaded && replaced.size === 0) return;
      this.loaded = undefined;
      const outdated = [...this.runners].filter(
        ([key, { group }]) => replaced.has(key) || groups.get(key)?.version !== group.version,
      );
      await Promise.all(outdated.map(([, runner]) => runner.stop({ withCheckpoint: false })));
      for (const [key] of outdated) this.runners.delete(key);
      for (const group of groups.values()) if (!this.runners.has(group.key)) this.load(group, replaced.has(group.key));
      this.loaded = groups;
    });
  }

  private load(group: GroupDefinition, hasPublishedActivity: boolean): void {
    const runner: GroupRunner = this.context.db.snapshot(
      () => new GroupRunner(this.context, group, () => this.publisher.touch(runner)),
    );
    runner.hasHadConsumer = hasPublishedActivity;
    this.runners.set(group.key, runner);
    runner.readChanges();
  }

  /** Tells other processes that this one runs the groups, and clears what an earlier lock holder left. */
  private async announce(): Promise<RelayServer> {
    const { db, fence, runsProjections } = this.context;
    const relay = new RelayServer(this.context, this);
    await fence.write(() => {
      createGroupTables(db);
      saveHostRow(db, fence.token, runsProjections);
      db.run("DELETE FROM subscription_activity");
      relay.clearEarlierConsumers();
    }, NOT_DURABLE);
    return relay;
  }

  private tryReload(keysToVerify?: string[]): Promise<boolean> {
    return this.context.failures.attempt("run the groups", () => this.reload(keysToVerify));
  }

  /** Groups without consumers are left to the tick, so that they add nothing to the cost of an append. */
  private async followChanges(): Promise<void> {
    const { db, definitions, failures } = this.context;
    const { signal } = this.abortController;
    while (!signal.aborted && !db.isClosed) {
      const { version } = db.changes;
      try {
        const isLoaded = definitions.all() === this.loaded;
        if (!isLoaded && failures.causeOf("run the groups") === undefined) await this.tryReload();
        for (const runner of this.runners.values()) if (runner.hasConsumers) runner.readChanges();
        this.relay?.readRequests();
      } catch (error) {
        failures.report("run the groups", error);
      }
      await db.changes.after(version, signal);
    }
  }

  private tick(): void {
    const { db, failures } = this.context;
    const hasChanged = db.changes.version !== this.versionAtTick;
    this.versionAtTick = db.changes.version;
    if (hasChanged || failures.causeOf("run the groups") !== undefined) void this.tryReload([...this.runners.keys()]);
    this.relay?.dropDeadConsumers();
    for (const runner of this.runners.values()) {
      if (hasChanged && !runner.hasConsumers) runner.readChanges();
      runner.tick();
    }
  }
}
