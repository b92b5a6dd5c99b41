import { WakeUp } from "../../../model/async/wake-up.ts";
import { EstuiError, fromPlainError, toPlainError } from "../../../model/errors.ts";
import { displayPath } from "../../../model/store-path.ts";
import { consumerDroppedError } from "../../../model/subscriptions/subscription-errors.ts";
import type { SubscriptionId } from "../../../model/subscriptions/subscription-id.ts";
import type { ConsumerReply, Delivery } from "../../../model/subscriptions/subscriptions.ts";
import { type Database, NOT_DURABLE } from "../../store/database.ts";
import { ConsumerSession, type SessionOptions } from "../consumer-session.ts";
import { findHostRow } from "../host-row.ts";
import { ConsumerLock } from "./consumer-lock.ts";
import {
  CONSUMER_LIST,
  decodeDelivery,
  hostAddress,
  insertMessages,
  RelayInbox,
  type RelayRequest,
  type RelayResponse,
} from "./relay-messages.ts";

const HOST_CHECK_INTERVAL_MS = 250;
const LEAVE_TIMEOUT_MS = 2_000;
export const JOIN_TIMEOUT_MS = 10_000;

export const HOST_ENDED = "The process that ran it has ended or handed it over.";

export function silentHostError(db: Database): EstuiError {
  const problem = `The process that holds the engine lock of ${displayPath(db.path)} does not answer consumers.`;
  return new EstuiError("unavailable", `${problem} It may be suspended, or an older estui. Resume it or end it.`);
}

export interface RelayHost {
  token: number;
  isLockHeld(): boolean;
}

/** The session of a consumer whose group runs in another process. */
export class RelaySession extends ConsumerSession {
  private readonly lock: ConsumerLock;
  private readonly inbox: RelayInbox<RelayResponse>;
  private readonly abortController = new AbortController();
  private readonly stageChanges = new WakeUp();
  /** At `closed`, the lock holder has forgotten the consumer or cannot be reached. */
  private stage: "joining" | "joined" | "closed" = "joining";
  /** The response to the last `receive` request, until it is taken. Only that of a pull can be empty. */
  private deliveries?: Delivery[];
  private unsent: RelayRequest[] = [];
  private lastSend: Promise<void> = Promise.resolve();
  private closing?: Promise<void>;
  private hostCheck?: NodeJS.Timeout;

  constructor(
    private readonly db: Database,
    private readonly consumerId: string,
    private readonly group: SubscriptionId,
    private readonly host: RelayHost,
  ) {
    super();
    this.lock = new ConsumerLock(db.path, consumerId);
    this.inbox = new RelayInbox(db, consumerId);
  }

  async join(options: SessionOptions): Promise<void> {
    const { stream, group } = this.group;
    this.lock.tryAcquire();
    this.send({ op: "join", id: { stream, group }, options });
    this.hostCheck = setInterval(() => this.guard(() => this.checkHost()), HOST_CHECK_INTERVAL_MS);
    void this.followChanges();
    await this.waitUntil(() => this.stage !== "joining" || this.ending !== undefined, JOIN_TIMEOUT_MS);
    if (this.stage === "joined") return;
    const error = this.ending?.error ?? silentHostError(this.db);
    await this.disconnect();
    throw error;
  }

  reply(reply: ConsumerReply): void {
    if (!this.ending) this.send({ op: "reply", reply });
  }

  disconnect(error?: EstuiError): Promise<void> {
    this.end(error);
    this.closing ??= this.leave();
    return this.closing;
  }

  protected beforeReceive(): undefined {
    if (!this.ending) this.send({ op: "receive" });
  }

  protected hasDeliveries(): boolean {
    return this.deliveries !== undefined;
  }

  protected takeDeliveries(): Delivery[] {
    const { deliveries = [] } = this;
    this.deliveries = undefined;
    return deliveries;
  }

  private async leave(): Promise<void> {
    this.stageChanges.wake();
    if (this.stage !== "closed") this.send({ op: "leave" });
    await this.lastSend;
    await this.waitUntil(() => this.stage === "closed", LEAVE_TIMEOUT_MS);
    this.abortController.abort();
    clearInterval(this.hostCheck);
    this.lock.remove();
  }

  /** Requests that are made in the same turn of the event loop share one row. */
  private send(request: RelayRequest): void {
    if (this.unsent.push(request) > 1) return;
    const { db, consumerId } = this;
    const job = (): void => {
      const requests = this.unsent.splice(0);
      if (findHostRow(db)?.token !== this.host.token) return;
      if (requests[0]?.op === "join") insertMessages(db, CONSUMER_LIST, consumerId, []);
      insertMessages(db, hostAddress(this.host.token), consumerId, requests);
      this.inbox.deleteRead();
    };
    this.lastSend = db.write(job, NOT_DURABLE).then(
      () => db.changes.expectChange(),
      (error) => this.close(fromPlainError(toPlainError(error))),
    );
  }

  private async followChanges(): Promise<void> {
    const { db } = this;
    const { signal } = this.abortController;
    while (!signal.aborted && this.stage !== "closed") {
      const { version } = db.changes;
      this.guard(() => this.readResponses());
      await db.changes.after(version, signal);
    }
  }

  private readResponses(): void {
    for (const { message } of this.inbox.read()) {
      if (message.op === "deliver") this.deliveries = message.deliveries.map(decodeDelivery);
      else if (message.op === "joined") this.stage = "joined";
      else void this.disconnect(message.error && fromPlainError(message.error));
      this.stageChanges.wake();
      this.wake();
    }
    if (this.closing) this.checkHost();
  }

  private checkHost(): void {
    const { db, host } = this;
    const sql = "SELECT 1 FROM subscription_relay WHERE recipient = ? AND consumer = ?";
    const isSending = this.unsent.length > 0;
    const isListed = isSending || db.snapshot(() => db.value(sql, CONSUMER_LIST, this.consumerId)) !== undefined;
    if (isListed && findHostRow(db)?.token === host.token && host.isLockHeld()) return;
    this.close(consumerDroppedError(this.group, HOST_ENDED));
  }

  private guard(step: () => void): void {
    try {
      step();
    } catch (error) {
      this.close(fromPlainError(toPlainError(error)));
    }
  }

  private close(error: EstuiError): void {
    this.stage = "closed";
    this.stageChanges.wake();
    void this.disconnect(error);
  }

  private async waitUntil(condition: () => boolean, timeoutMs: number): Promise<void> {
    let isLate = false;
    const timer = setTimeout(() => {
      isLate = true;
      this.stageChanges.wake();
    }, timeoutMs);
    await this.stageChanges.until(() => isLate || condition());
    clearTimeout(timer);
  }
}
