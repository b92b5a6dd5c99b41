import { type FaultCode, faultText, type ProjectionStatus } from "../../../model/projections/projection-status.ts";
import { ALLOW_EMITS, type Finding } from "./finding.ts";
import { guessFaultCode } from "./uncoded-faults.ts";

const MEND_SOURCE = "Mend the source, and run estui projection update NAME FILE.";

const REMEDIES: Record<FaultCode, string> = {
  "emit-disabled": `${ALLOW_EMITS} Then run estui projection start NAME.`,
  "emit-target-deleted": "A stream that was deleted for good can never be written again. Emit to another name.",
  "emit-target-taken":
    "An emitted stream has one writer. Emit to another name, or stop the other writer, delete the stream and reset.",
  timeout: "Look for an endless loop, or raise projectionExecutionTimeout with estui projection config NAME.",
  "event-order": "Its input was truncated, or holds an event twice. Name each input once, and reset it.",
  "unsupported-feature":
    "The target lacks this option or function. Take it out of the source, and update the projection.",
  "duplicate-handler": "Merge the handlers of that type.",
  "bad-link":
    "Give linkTo the whole event, not its body, and pass over events whose streamId is null: their stream is gone.",
  "emit-in-init": "$init has no event to be the cause of an emit. Use $created.",
  "bad-emit":
    "Call emit(stream, type, body, metadata) with two names that are not blank, an object, and an object or nothing.",
  "state-not-json": "State is saved as JSON. Remove cycles and deep nesting from it.",
  "too-large": "Keep less in one state or event: partition the state, or emit the details.",
  "empty-partition-key": "Have partitionBy give a key that is not empty, or null.",
  "malformed-json": "The event's body or metadata is not JSON. Read bodyRaw or metadataRaw, and parse it inside try.",
  "missing-value": "The handler expects a value that this event or the state lacks. Test for it, or set it in $init.",
  "handler-threw": `See it happen with estui step NAME. ${MEND_SOURCE}`,
  faulted: MEND_SOURCE,
};

/** Faults that one bad event can cause. Skipping is no way out of the others, which the next event would meet too. */
const SKIPPABLE: FaultCode[] = ["handler-threw", "missing-value", "malformed-json", "timeout"];

/** `canSkip` is whether the backend can move a projection past an event. */
export function faultFinding(projection: ProjectionStatus, canSkip: boolean): Finding {
  const fault = projection.fault ?? { message: projection.stateReason || projection.status };
  const code = fault.code ?? guessFaultCode(fault);
  const maySkip = canSkip && fault.place && SKIPPABLE.includes(code);
  const skip = maySkip ? " If the event is at fault, run estui projection skip NAME." : "";
  return { code, severity: "fault", message: faultText(fault), remedy: REMEDIES[code] + skip };
}
