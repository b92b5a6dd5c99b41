import { LIMITS } from "../../model/limits.ts";
import { LINK_TYPE, STREAM_REFERENCE_TYPE } from "../../model/streams/events.ts";
import { formatCount } from "../../model/text/quantities.ts";
import type { FoldReply, Output } from "../protocol.ts";
import { isObject, NativeError, type UserFunction } from "./builtins.ts";
import { codedError } from "./error-causes.ts";
import { describe } from "./faults.ts";
import { checkSize, serialise } from "./serialise.ts";

const EMITTED_EVENT = "The emitted event";

function requireText(value: unknown, what: string): string {
  if (typeof value !== "string" || value.trim() === "")
    throw codedError("bad-emit", `${what} must be a string, and not blank`);
  return value;
}

function objectJson(value: unknown, what: string): string {
  if (!isObject(value)) throw codedError("bad-emit", `${what} must be an object, not ${describe(value)}`);
  return serialise(value, LIMITS.eventBytes, what, EMITTED_EVENT);
}

/** Collects what a projection writes and logs. */
export class Effects {
  outputs: FoldReply["outputs"] = [];
  logs: [item: number, text: string][] = [];
  /** The length of the text in `outputs`. */
  size = 0;
  /** A misuse of `emit` faults the projection even when the handler catches the error. */
  misuse?: unknown;
  isInitialising = false;
  private item = 0;
  private emits = 0;

  constructor(private readonly mayEmit: boolean) {}

  begin(item: number): void {
    this.item = item;
    this.emits = 0;
    this.isInitialising = false;
    this.misuse = undefined;
  }

  add(output: Output, size: number): void {
    this.outputs.push([this.item, output]);
    this.size += size;
  }

  readonly log = (...values: unknown[]): void => {
    if (this.logs.length >= 2 * LIMITS.logLines) this.logs.splice(0, LIMITS.logLines);
    this.logs.push([this.item, describe(values.map(describe).join(" "))]);
  };

  /** The globals that exist once a source has loaded. */
  globals(): Record<string, UserFunction> {
    return {
      emit: this.emitter("emit", 3, ([, type, body]) => ({
        type: requireText(type, "The event type given to emit"),
        isJson: true,
        data: objectJson(body, "The body given to emit"),
      })),
      linkTo: this.emitter("linkTo", 2, ([, event]) => {
        const { streamId, sequenceNumber } = isObject(event) ? event : ({} as Record<string, unknown>);
        if (typeof streamId !== "string" || typeof sequenceNumber !== "number") {
          throw codedError(
            "bad-link",
            "Invalid link to event: linkTo takes the event, with its streamId and sequenceNumber",
          );
        }
        return { type: LINK_TYPE, isJson: false, data: `${sequenceNumber}@${streamId}` };
      }),
      linkStreamTo: this.emitter("linkStreamTo", 2, ([, stream]) => ({
        type: STREAM_REFERENCE_TYPE,
        isJson: false,
        data: requireText(stream, "The second argument of linkStreamTo"),
      })),
      // A server defines it, and does nothing either.
      copyTo: () => {},
    };
  }

  /** Each takes a stream first, and may take metadata after its `arity` arguments. */
  private emitter(
    name: string,
    arity: number,
    eventOf: (args: unknown[]) => { type: string; isJson: boolean; data: string },
  ): UserFunction {
    const [streamLabel, metadataLabel] = [`The stream given to ${name}`, `The metadata given to ${name}`];
    return (...args) => {
      try {
        if (args.length < arity)
          throw codedError("bad-emit", `${name} needs ${arity} arguments, and got ${args.length}`);
        const stream = requireText(args[0], streamLabel);
        const { type, isJson, data } = eventOf(args);
        const metadata = args.length > arity ? objectJson(args[arity], metadataLabel) : undefined;
        checkSize(data + (metadata ?? ""), LIMITS.eventBytes, EMITTED_EVENT);
        checkSize(stream + type, LIMITS.eventBytes, EMITTED_EVENT);
        if (!this.mayEmit)
          throw codedError("emit-disabled", "'emit' is not allowed: set emitEnabled, or create it with --emit");
        if (this.isInitialising)
          throw codedError("emit-in-init", `$init has no event to be the cause of ${name}. Use $created`);
        if (++this.emits > LIMITS.emitsPerEvent) {
          throw new NativeError(`One event caused more than the limit of ${formatCount(LIMITS.emitsPerEvent)} emits`);
        }
        this.add({ kind: "emit", stream, type, isJson, data, metadata }, data.length + (metadata?.length ?? 0));
      } catch (error) {
        this.misuse ??= error;
        throw error;
      }
    };
  }
}
