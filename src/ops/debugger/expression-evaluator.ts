import { EstuiError } from "../../model/errors.ts";
import { LIMITS } from "../../model/limits.ts";
import { type FeedItem, unpack } from "../../model/projections/feed.ts";
import { linkMetadataOf, type PackedEvent } from "../../model/projections/packed-event.ts";
import { DEFAULT_CONFIG } from "../../model/projections/projection-config.ts";
import type { Fault } from "../../model/projections/projection-status.ts";
import { formatBytes } from "../../model/text/quantities.ts";
import { FaultError, Fold } from "../../runtime/fold.ts";
import type { SandboxPool } from "../../runtime/sandbox-pool.ts";
import type { StepRecord } from "./step-records.ts";

export type ExpressionResult = { record: StepRecord } & ({ value: string; failure?: undefined } | { failure: string });

/**
 * Code that defines `state` and `event` for the expression. The state, the partition and the real link metadata are
 * passed in as the event's link metadata, because an event has no other field for them.
 */
const DEFINE_STATE_AND_EVENT = `const [state, partition, linkMetadataRaw] = e.linkMetadata;
  const own = { partition, linkMetadataRaw, get linkMetadata() { return JSON.parse(linkMetadataRaw) } };
  const event = new Proxy(e, { get: (_, key) => (Object.hasOwn(own, key) ? own : e)[key] });`;

const TIMEOUT_MS = DEFAULT_CONFIG.projectionExecutionTimeout;

/**
 * Rewords the timeout and size faults, whose messages mention a setting and an emit that the user's expression lacks.
 */
function describeFailure({ code, message }: Fault): string {
  if (code === "timeout") return `It took longer than the ${TIMEOUT_MS} ms allowed`;
  if (code !== "too-large") return message;
  return `Its value is over the limit of ${formatBytes(LIMITS.eventBytes)}, or it used too much memory`;
}

/**
 * Evaluates a user's expression on `state` and `event`. The expression runs as a small projection of its own, so it has
 * the sandbox's isolation and timeout, and can neither change nor block the projection that is being stepped.
 */
export class ExpressionEvaluator {
  private readonly fold: Fold;
  private readonly needsEvent: boolean;

  /**
   * A condition produces a result only for steps at which it is truthy. Any other expression produces one for every
   * step.
   */
  constructor(pool: SandboxPool, expression: string, isCondition: boolean) {
    this.needsEvent = expression.includes("event");
    const source = `fromAll().when({ $any(_, e) {
      ${this.needsEvent ? DEFINE_STATE_AND_EVENT : "const state = e.body;"}
      const value = (${expression}\n);
      if (${isCondition ? "value" : "true"}) emit("found", typeof value, [value]);
    } })`;
    const options = { mayEmit: true, timeoutMs: TIMEOUT_MS };
    this.fold = new Fold(pool, source, options, { partition: (partition) => ({ partition }), log() {} });
  }

  async load(): Promise<void> {
    await this.fold.load().catch((error) => {
      throw error instanceof FaultError
        ? new EstuiError("invalid", `The expression does not parse: ${error.fault.message}`)
        : error;
    });
  }

  /** Returns the result for the first record at which the expression produces a value or fails. */
  async findFirstResult(records: StepRecord[]): Promise<ExpressionResult | undefined> {
    let evaluatedCount = 0;
    try {
      for await (const { items, outputs } of this.fold.run(
        records.map((record, index) => this.toFeedItem(record, index)),
      )) {
        for (const [{ cursor }, [output]] of outputs) {
          if (output?.kind !== "emit") continue;
          return {
            record: records[cursor] as StepRecord,
            value: output.type === "undefined" ? "undefined" : output.data.slice(1, -1),
          };
        }
        evaluatedCount += items.length;
      }
      return undefined;
    } catch (error) {
      if (!(error instanceof FaultError)) throw error;
      return {
        record: records[evaluatedCount] as StepRecord,
        failure: describeFailure(error.fault),
      };
    }
  }

  close(): void {
    this.fold.close();
  }

  private toFeedItem({ item, after = "null", partition = "" }: StepRecord, cursor: number): FeedItem {
    let packed: PackedEvent = ["", 0, "Step", "", 0, 1, after, "", ""];
    if (this.needsEvent) {
      const [stream, revision, type, id, created, isJson, body, metadata, link] = unpack(item) as PackedEvent;
      const linkMetadata = `[${after},${JSON.stringify(partition)},${JSON.stringify(linkMetadataOf(link, stream, id) || null)}]`;
      packed = [stream, revision, type ?? "$deleted", id, created, isJson, body, metadata, linkMetadata];
    }
    return { input: "", cursor, position: cursor, packed: JSON.stringify(packed), unhandledBytes: 0 };
  }
}
