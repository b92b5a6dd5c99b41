import { DEFAULT_SUBSCRIPTION_CONFIG } from "../../model/subscriptions/subscription-config.ts";
import { type SubscriptionId, subscriptionKey } from "../../model/subscriptions/subscription-id.ts";
import type { SubscriptionStatus } from "../../model/subscriptions/subscription-status.ts";
import type { ParkedSelection, Subscriptions } from "../../model/subscriptions/subscriptions.ts";
import { writeLog } from "../store/log-writer.ts";
import type { Consumers } from "./consumers.ts";
import { GroupCommands } from "./group-commands.ts";
import type { GroupDefinition } from "./group-definitions.ts";
import { findActivity, statusOf } from "./group-status.ts";
import type { GroupsContext } from "./groups-context.ts";
import type { GroupsEngine } from "./groups-engine.ts";
import { findHostRow } from "./host-row.ts";

/** The embedded backend's `Subscriptions` API. Only consumers need a process that runs the groups. */
export function createSubscriptionsApi(
  { db, view, definitions }: Pick<GroupsContext, "db" | "view" | "definitions">,
  engine: GroupsEngine,
  consumers: Consumers,
): Subscriptions {
  /** If the groups run here, makes them follow the store at once. The engine reports and retries a failure. */
  const reload = async (keysToVerify?: string[]): Promise<void> => {
    await engine.electNow();
    await engine
      .runningGroups()
      ?.reload(keysToVerify)
      .catch(() => {});
  };
  const execute = async (command: (commands: GroupCommands) => void): Promise<void> => {
    await writeLog(db, (log) => command(new GroupCommands(log, definitions)));
    await reload();
  };
  const unpark = async (
    id: SubscriptionId,
    selection: ParkedSelection,
    outcome: "replay" | "discard",
  ): Promise<void> => {
    // The selection includes the messages that consumers have parked just before the call.
    await engine.runningGroups()?.get(subscriptionKey(id))?.writer.flush();
    await execute((commands) => commands.unpark(id, selection, outcome));
  };
  const readStatuses = async (select: () => GroupDefinition[]): Promise<SubscriptionStatus[]> => {
    const keys = select().map(({ key }) => key);
    if (keys.length === 0) return [];
    await reload(keys);
    const running = engine.runningGroups();
    const runners = keys.flatMap((key) => running?.get(key) ?? []);
    for (const runner of runners) runner.readChanges();
    await Promise.all(runners.map(({ writer }) => writer.flush()));
    const isLockHeld = !running && engine.isLockHeldElsewhere();
    return db.snapshot(() => {
      const isPublished = isLockHeld && findHostRow(db) !== undefined;
      return select().map((group) => {
        const activity = isPublished ? findActivity(db, group) : running?.get(group.key)?.activity();
        return statusOf(group, { db, view, isRunning: isLockHeld || running !== undefined, activity });
      });
    });
  };
  return {
    list: (stream) =>
      readStatuses(() => [...definitions.all().values()].filter((group) => (stream ?? group.stream) === group.stream)),
    status: async (id) => (await readStatuses(() => [definitions.require(id)]))[0] as SubscriptionStatus,
    create({ stream, group }, settings = {}, filter) {
      const defined = Object.entries(settings).filter(([, value]) => value !== undefined);
      const config = { ...DEFAULT_SUBSCRIPTION_CONFIG, ...Object.fromEntries(defined) };
      return execute((commands) => commands.create({ stream, group, config, filter }));
    },
    update: (id, config) => execute((commands) => commands.update(id, config)),
    delete: (id) => execute((commands) => commands.delete(id)),
    replayParked: (id, selection = {}) => unpark(id, selection, "replay"),
    discardParked: (id, selection = {}) => unpark(id, selection, "discard"),
    restartSubsystem: () => execute((commands) => commands.restartAll()),
    connect: (id, options) => consumers.connect(id, options),
    receive: (consumerId) => consumers.receive(consumerId),
    reply: async (consumerId, reply) => consumers.reply(consumerId, reply),
    disconnect: (consumerId) => consumers.disconnect(consumerId),
    pull: (id, count) => consumers.pull(id, count),
    replyToGroup: (id, reply) => consumers.replyToGroup(id, reply),
  };
}
