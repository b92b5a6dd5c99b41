import { EstuiError } from "../../model/errors.ts";
import { LIMITS } from "../../model/limits.ts";
import { type FeedItem, unpack } from "../../model/projections/feed.ts";
import { linkMetadataOf, type PackedEvent } from "../../model/projections/packed-event.ts";
import { DEFAULT_CONFIG } from "../../model/projections/projection-config.ts";
import type { Fault } from "../../model/projections/projection-status.ts";
import { formatBytes } from "../../model/text/quantities.ts";
import { FaultError, Fold } from "../../runtime/fold.ts";
import type { SandboxPool } from "../../runtime/sandbox-pool.ts";
import type { Moment } from "./moments.ts";

export type Finding = { moment: Moment } & ({ value: string; failure?: undefined } | { failure: string });

/** The link's metadata carries what an event does not: the state, the partition, and its own link's metadata. */
const WITH_EVENT = `const [state, partition, linkMetadataRaw] = e.linkMetadata;
  const own = { partition, linkMetadataRaw, get linkMetadata() { return JSON.parse(linkMetadataRaw) } };
  const event = new Proxy(e, { get: (_, key) => (Object.hasOwn(own, key) ? own : e)[key] });`;

const TIMEOUT_MS = DEFAULT_CONFIG.projectionExecutionTimeout;

/** The runtime's messages for these two speak of a setting and an emit, which the user's expression does not have. */
function failureOf({ code, message }: Fault): string {
  if (code === "timeout") return `It took longer than the ${TIMEOUT_MS} ms allowed`;
  if (code !== "too-large") return message;
  return `Its value is over the limit of ${formatBytes(LIMITS.eventBytes)}, or it used too much memory`;
}

/**
 * A user's expression on `state` and `event`. It runs as a small projection of its own, so it has the sandbox's
 * walls and timeout, and can neither change nor hold up the projection that is being stepped.
 */
export class ExpressionEvaluator {
  private readonly fold: Fold;
  private readonly needsEvent: boolean;

  /** A condition is found only where it holds. Any other expression is found everywhere, with its value. */
  constructor(pool: SandboxPool, expression: string, isCondition: boolean) {
    this.needsEvent = expression.includes("event");
    const source = `fromAll().when({ $any(_, e) {
      ${this.needsEvent ? WITH_EVENT : "const state = e.body;"}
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

  /** The first of the moments at which it is found, or fails. */
  async find(moments: Moment[]): Promise<Finding | undefined> {
    let done = 0;
    try {
      for await (const { items, outputs } of this.fold.run(moments.map((moment, at) => this.itemOf(moment, at)))) {
        for (const [{ cursor }, [output]] of outputs) {
          if (output?.kind !== "emit") continue;
          return {
            moment: moments[cursor] as Moment,
            value: output.type === "undefined" ? "undefined" : output.data.slice(1, -1),
          };
        }
        done += items.length;
      }
      return undefined;
    } catch (error) {
      if (!(error instanceof FaultError)) throw error;
      return {
        moment: moments[done] as Moment,
        failure: failureOf(error.fault),
      };
    }
  }

  close(): void {
    this.fold.close();
  }

  private itemOf({ item, after = "null", partition = "" }: Moment, cursor: number): FeedItem {
    let packed: PackedEvent = ["", 0, "Step", "", 0, 1, after, "", ""];
    if (this.needsEvent) {
      const [stream, revision, type, id, created, isJson, body, metadata, link] = unpack(item) as PackedEvent;
      const carried = `[${after},${JSON.stringify(partition)},${JSON.stringify(linkMetadataOf(link, stream, id) || null)}]`;
      packed = [stream, revision, type ?? "$deleted", id, created, isJson, body, metadata, carried];
    }
    return { input: "", cursor, position: cursor, packed: JSON.stringify(packed), unhandledBytes: 0 };
  }
}
