import { LIMITS } from "../../model/limits.ts";
import { LINK_TYPE, STREAM_REFERENCE_TYPE } from "../../model/streams/events.ts";
import { formatCount } from "../../model/text/quantities.ts";
import type { FoldResponse, Output } from "../protocol.ts";
import { isObject, NativeError, type UserFunction } from "./builtins.ts";
import { codedError } from "./error-causes.ts";
import { formatValue } from "./faults.ts";
import { assertTextFits, serialise } from "./serialise.ts";

const EMITTED_EVENT = "The emitted event";

function requireText(value: unknown, label: string): string {
  if (typeof value !== "string" || value.trim() === "")
    throw codedError("bad-emit", `${label} must be a string, and not blank`);
  return value;
}

function serialiseObject(value: unknown, label: string): string {
  if (!isObject(value)) throw codedError("bad-emit", `${label} must be an object, not ${formatValue(value)}`);
  return serialise(value, LIMITS.eventBytes, label, EMITTED_EVENT);
}

/**
 * Implements `emit`, `linkTo`, `linkStreamTo` and `log`, and collects the outputs and log lines for the next response.
 */
export class Effects {
  outputs: FoldResponse["outputs"] = [];
  logs: [item: number, text: string][] = [];
  /** The length of the text that has been produced for the next response: outputs, and saves of large states. */
  textLength = 0;
  /** The current event's first error from an emit function. It faults the projection even if the handler catches it. */
  emitError?: unknown;
  isInitialising = false;
  private item = 0;
  private emitCount = 0;

  constructor(private readonly mayEmit: boolean) {}

  beginEvent(item: number): void {
    this.item = item;
    this.emitCount = 0;
    this.isInitialising = false;
    this.emitError = undefined;
  }

  addOutput(output: Output, size: number): void {
    this.outputs.push([this.item, output]);
    this.textLength += size;
  }

  readonly log = (...values: unknown[]): void => {
    if (this.logs.length >= 2 * LIMITS.logLines) this.logs.splice(0, LIMITS.logLines);
    this.logs.push([this.item, formatValue(values.map(formatValue).join(" "))]);
  };

  /** The globals that exist once a source has loaded. */
  createHandlerGlobals(): Record<string, UserFunction> {
    return {
      emit: this.createEmitFunction("emit", 3, ([, type, body]) => ({
        type: requireText(type, "The event type given to emit"),
        isJson: true,
        data: serialiseObject(body, "The body given to emit"),
      })),
      linkTo: this.createEmitFunction("linkTo", 2, ([, event]) => {
        const { streamId, sequenceNumber } = isObject(event) ? event : ({} as Record<string, unknown>);
        if (typeof streamId !== "string" || typeof sequenceNumber !== "number") {
          throw codedError(
            "bad-link",
            "Invalid link to event: linkTo takes the event, with its streamId and sequenceNumber",
          );
        }
        return { type: LINK_TYPE, isJson: false, data: `${sequenceNumber}@${streamId}` };
      }),
      linkStreamTo: this.createEmitFunction("linkStreamTo", 2, ([, stream]) => ({
        type: STREAM_REFERENCE_TYPE,
        isJson: false,
        data: requireText(stream, "The second argument of linkStreamTo"),
      })),
      // A server also defines `copyTo` as a function that does nothing.
      copyTo: () => {},
    };
  }

  /**
   * Creates an emit function. Its first argument is a stream, and metadata may follow its `arity` required arguments.
   */
  private createEmitFunction(
    name: string,
    arity: number,
    buildEvent: (args: unknown[]) => { type: string; isJson: boolean; data: string },
  ): UserFunction {
    const [streamLabel, metadataLabel] = [`The stream given to ${name}`, `The metadata given to ${name}`];
    return (...args) => {
      try {
        if (args.length < arity)
          throw codedError("bad-emit", `${name} needs ${arity} arguments, and got ${args.length}`);
        const stream = requireText(args[0], streamLabel);
        const { type, isJson, data } = buildEvent(args);
        const metadata = args.length > arity ? serialiseObject(args[arity], metadataLabel) : undefined;
        assertTextFits(data + (metadata ?? ""), LIMITS.eventBytes, EMITTED_EVENT);
        assertTextFits(stream + type, LIMITS.eventBytes, EMITTED_EVENT);
        if (!this.mayEmit)
          throw codedError("emit-disabled", "'emit' is not allowed: set emitEnabled, or create it with --emit");
        if (this.isInitialising)
          throw codedError("emit-in-init", `$init has no event to be the cause of ${name}. Use $created`);
        if (++this.emitCount > LIMITS.emitsPerEvent) {
          throw new NativeError(`One event caused more than the limit of ${formatCount(LIMITS.emitsPerEvent)} emits`);
        }
        this.addOutput({ kind: "emit", stream, type, isJson, data, metadata }, data.length + (metadata?.length ?? 0));
      } catch (error) {
        this.emitError ??= error;
        throw error;
      }
    };
  }
}
