import { faultText, type ProjectionStatus } from "../../model/projection-status.ts";
import { ALLOW_EMITS, type Finding } from "./finding.ts";

/** Each pattern has a server's wording and the embedded engine's. The first that matches decides. */
const CAUSES: [code: string, pattern: RegExp, remedy: string][] = [
  ["emit-disabled", /'emit' is not allowed/, `${ALLOW_EMITS} Then run estui projection start NAME.`],
  [
    "emit-target-deleted",
    /is deleted\. Cannot emit|^It cannot write to .*\. (?!Multiple).*deleted/s,
    "A stream that was deleted for good can never be written again. Emit to another name.",
  ],
  [
    "emit-target-taken",
    /Multiple projections emitting|concurrency violation|written to from the outside/i,
    "An emitted stream has one writer. Emit to another name, or stop the other writer, delete the stream and reset.",
  ],
  [
    "timeout",
    /took too long|projectionExecutionTimeout/,
    "Look for an endless loop, or raise projectionExecutionTimeout with estui projection config NAME.",
  ],
  [
    "event-order",
    /Invalid event order|out-of-order events/,
    "Its input was truncated, or holds an event twice. Name each input once, and reset it.",
  ],
  [
    "unsupported-feature",
    /Unrecognized option|fromStreamsMatching|reorderEvents|processingLag/,
    "The target lacks this option or function. Take it out of the source, and update the projection.",
  ],
  ["duplicate-handler", /same key has already been added|has a handler already/, "Merge the handlers of that type."],
  [
    "bad-link",
    /Invalid link to event/,
    "Give linkTo the whole event, not its body, and pass over events whose streamId is null: their stream is gone.",
  ],
  ["emit-in-init", /'causedByTag'|\$init has no event/, "$init has no event to be the cause of an emit. Use $created."],
  [
    "bad-emit",
    /Parameter '(streamId|eventName|eventBody|metadata)'|invalid number of parameters|needs \d arguments|must be a string, and not blank|must be an object, not/,
    "Call emit(stream, type, body, metadata) with two names that are not blank, an object, and an object or nothing.",
  ],
  [
    "state-not-json",
    /outside the bounds of the array|refers to itself|cannot be saved/,
    "State is saved as JSON. Remove cycles and deep nesting from it.",
  ],
  [
    "too-large",
    /over the limit of|exceeds the configured|more memory than|out of memory/i,
    "Keep less in one state or event: partition the state, or emit the details.",
  ],
  [
    "empty-partition-key",
    /Partition '' state was requested/,
    "Have partitionBy give a key that is not empty, or null.",
  ],
  [
    "malformed-json",
    /in JSON at position|is not valid JSON|Unexpected end of JSON/,
    "The event's body or metadata is not JSON. Read bodyRaw or metadataRaw, and parse it inside try.",
  ],
  [
    "missing-value",
    /Cannot read propert(y|ies)/,
    "The handler expects a value that this event or the state lacks. Test for it, or set it in $init.",
  ],
];

/** `canSkip` is whether the backend can move a projection past an event. */
export function faultFinding({ fault, stateReason, status }: ProjectionStatus, canSkip: boolean): Finding {
  const message = fault ? faultText(fault) : stateReason || status;
  const known = CAUSES.find(([, pattern]) => pattern.test(fault?.message ?? message));
  const isOnEvent = fault?.event !== undefined || stateReason.includes("failed to process an event");
  const [code, , remedy] = known ?? [
    isOnEvent ? "handler-threw" : "faulted",
    undefined,
    `${isOnEvent ? "See it happen with estui step NAME. " : ""}Mend the source, and run estui projection update NAME FILE.`,
  ];
  // Skipping is no way out of a fault that the next event would meet too.
  const mayBePoison = ["handler-threw", "missing-value", "malformed-json", "timeout"].includes(code);
  const skip =
    canSkip && fault?.place && mayBePoison ? " If the event is at fault, run estui projection skip NAME." : "";
  return { code, severity: "fault", message, remedy: remedy + skip };
}
