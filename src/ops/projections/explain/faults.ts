import type { Advice, AdviceStep } from "../../../model/advice.ts";
import { type FaultCode, faultText, type ProjectionStatus } from "../../../model/projections/projection-status.ts";
import { allowEmitsAdvice, type Finding } from "./finding.ts";
import { guessFaultCode } from "./uncoded-faults.ts";

function adviceByFault(projection: string): Record<FaultCode, Advice> {
  const fixSource: AdviceStep = { purpose: "Fix the source", action: { kind: "update", projection } };
  return {
    "emit-disabled": [allowEmitsAdvice(projection), { action: { kind: "start", projection } }],
    "emit-target-deleted": ["A hard-deleted stream can never be written again. Emit to another name."],
    "emit-target-taken": [
      "An emitted stream has one writer. Emit to another name, or stop the other writer, delete the stream and reset.",
    ],
    timeout: [
      {
        purpose: "Look for an endless loop, or raise projectionExecutionTimeout",
        action: { kind: "configure", projection },
      },
    ],
    "event-order": ["Its input was truncated, or holds an event twice. Name each input once, and reset it."],
    "unsupported-feature": [
      "The target lacks this option or function. Take it out of the source, and update the projection.",
    ],
    "duplicate-handler": ["Merge the handlers of that type."],
    "bad-link": [
      "Pass linkTo the whole event, not its body, and ignore events whose streamId is null: their stream is gone.",
    ],
    "emit-in-init": ["$init has no event to be the cause of an emit. Use $created."],
    "bad-emit": [
      "Call emit(stream, type, body, metadata) with two names that are not blank, an object, and an object or nothing.",
    ],
    "state-not-json": ["State is saved as JSON. Remove cycles and deep nesting from it."],
    "too-large": ["Keep less in one state or event: partition the state, or emit the details."],
    "empty-partition-key": ["Have partitionBy return a key that is not empty, or null."],
    "malformed-json": [
      "The event's body or metadata is not JSON. Read bodyRaw or metadataRaw, and parse it inside try.",
    ],
    "missing-value": [
      "The handler expects a value that this event or the state lacks. Test for it, or set it in $init.",
    ],
    "handler-threw": [{ action: { kind: "debug-fault", projection } }, fixSource],
    faulted: [fixSource],
  };
}

/** Faults that one bad event can cause. Skipping does not help with the others, as the next event would fault too. */
const SKIPPABLE_FAULTS: FaultCode[] = ["handler-threw", "missing-value", "malformed-json", "timeout"];

/** `canSkip` is whether the backend can move a projection past an event. */
export function faultFinding(status: ProjectionStatus, canSkip: boolean): Finding {
  const fault = status.fault ?? { message: status.stateReason || status.status };
  const code = fault.code ?? guessFaultCode(fault);
  const advice = [...adviceByFault(status.name)[code]];
  if (canSkip && fault.place && SKIPPABLE_FAULTS.includes(code))
    advice.push({ purpose: "If the event is at fault", action: { kind: "skip", projection: status.name } });
  return { code, severity: "fault", message: faultText(fault), advice };
}
