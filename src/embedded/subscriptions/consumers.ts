import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { EstuiError, hasCode, invalid } from "../../model/errors.ts";
import { displayPath } from "../../model/store-path.ts";
import { checkConsumerOptions } from "../../model/subscriptions/argument-checks.ts";
import { consumerDroppedError } from "../../model/subscriptions/subscription-errors.ts";
import type { SubscriptionId } from "../../model/subscriptions/subscription-id.ts";
import type { ConsumerReply, Delivery } from "../../model/subscriptions/subscriptions.ts";
import { REPLY_ACTIONS } from "../../model/subscriptions/subscriptions.ts";
import type { Database } from "../store/database.ts";
import type { ConsumerSession, SessionOptions } from "./consumer-session.ts";
import type { GroupDefinitions } from "./group-definitions.ts";
import type { GroupsEngine } from "./groups-engine.ts";
import { findHostRow } from "./host-row.ts";
import { JOIN_TIMEOUT_MS, RelaySession, silentHostError } from "./relay/relay-session.ts";

/** Longer than a round of the election, so that a consumer which connects during a handover waits for its end. */
const NO_ENGINE_TIMEOUT_MS = 600;
const RETRY_DELAY_MS = 20;

function noEngineError(db: Database): EstuiError {
  const problem = `No process runs the groups of ${displayPath(db.path)}, so there is nothing to connect to.`;
  return new EstuiError("unavailable", `${problem} Keep estui serve or the console open on it.`);
}

/** The consumers of this process, wherever their groups run. */
export class Consumers {
  private readonly sessions = new Map<string, { session: ConsumerSession; group: SubscriptionId }>();
  private isClosed = false;

  constructor(
    private readonly db: Database,
    private readonly definitions: GroupDefinitions,
    private readonly engine: GroupsEngine,
  ) {}

  async connect(id: SubscriptionId, options: SessionOptions): Promise<string> {
    checkConsumerOptions(options);
    const startTime = performance.now();
    for (let lockSeenAt = startTime; ; await sleep(RETRY_DELAY_MS)) {
      if (this.isClosed) throw new EstuiError("unavailable", "The store has been closed.");
      this.definitions.require(id);
      await this.engine.electNow();
      const consumerId = randomUUID();
      if (await this.tryConnect(consumerId, id, options)) return consumerId;
      const now = performance.now();
      if (this.engine.isLockHeldElsewhere()) lockSeenAt = now;
      if (now - lockSeenAt > NO_ENGINE_TIMEOUT_MS) throw noEngineError(this.db);
      if (now - startTime > JOIN_TIMEOUT_MS) throw silentHostError(this.db);
    }
  }

  async receive(consumerId: string): Promise<Delivery[]> {
    try {
      return (await this.sessions.get(consumerId)?.session.receive()) ?? [];
    } catch (error) {
      if (!hasCode(error, "invalid")) await this.disconnect(consumerId);
      throw error;
    }
  }

  reply(consumerId: string, { action, ids, reason }: ConsumerReply): void {
    // A reply may be applied in another process, which has no way to reject it.
    if (!REPLY_ACTIONS.includes(action)) throw invalid(`A reply's action must be one of ${REPLY_ACTIONS.join(", ")}.`);
    const reply = { action, ids: ids.map((id) => id.toLowerCase()), reason: String(reason ?? "") };
    this.sessions.get(consumerId)?.session.reply(reply);
  }

  async disconnect(consumerId: string): Promise<void> {
    const session = this.sessions.get(consumerId)?.session;
    await session?.disconnect();
    this.sessions.delete(consumerId);
  }

  async pull(id: SubscriptionId, count: number): Promise<Delivery[]> {
    const consumerId = await this.connect(id, { bufferSize: count, isPull: true });
    return this.receive(consumerId).finally(() => this.disconnect(consumerId));
  }

  async replyToGroup(id: SubscriptionId, reply: ConsumerReply): Promise<void> {
    const consumerId = await this.connect(id, { bufferSize: 1, isPull: true });
    try {
      this.reply(consumerId, reply);
    } finally {
      await this.disconnect(consumerId);
    }
  }

  /** Gives the consumers' messages back, for a process that is about to be suspended. */
  async dropAll(): Promise<void> {
    const cause = "The consumer's process was suspended.";
    await Promise.all(
      [...this.sessions.values()].map(({ session, group }) => session.disconnect(consumerDroppedError(group, cause))),
    );
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all([...this.sessions.keys()].map((consumerId) => this.disconnect(consumerId)));
  }

  /** Returns false if no process runs the groups at this moment. */
  private async tryConnect(consumerId: string, group: SubscriptionId, options: SessionOptions): Promise<boolean> {
    const { db, engine } = this;
    const groups = engine.runningGroups();
    const host = groups || !engine.isLockHeldElsewhere() ? undefined : findHostRow(db);
    if (this.isClosed) return false;
    try {
      if (groups) {
        const session = await groups.connect(group, options);
        this.sessions.set(consumerId, { session, group });
        if (this.isClosed) await this.disconnect(consumerId);
      } else if (host) {
        const isLockHeld = (): boolean => engine.isLockHeldElsewhere();
        const session = new RelaySession(db, consumerId, group, { token: host.token, isLockHeld });
        this.sessions.set(consumerId, { session, group });
        await session.join(options);
      }
      return groups !== undefined || host !== undefined;
    } catch (error) {
      this.sessions.delete(consumerId);
      if (hasCode(error, "consumer-dropped") || this.isClosed) return false;
      throw error;
    }
  }
}
