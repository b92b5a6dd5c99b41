import type { Breakpoint, MoveEnd } from "../../ops/debugger/step.ts";
import type { Tone } from "../stores/messages.ts";

export function breakpointText({ kind, value }: Breakpoint): string {
  return kind === "condition" ? value : `${kind} ${value}`;
}

/** Returns a message that says why a move stopped, or undefined after an ordinary step, which needs none. */
export function describeMoveEnd(
  arrival: MoveEnd,
  inputs: readonly string[],
  hasStep: boolean,
): [Tone, string] | undefined {
  switch (arrival.why) {
    case "moved":
      return undefined;
    case "start":
      return ["note", "This is the start. s starts from another point."];
    case "end":
      return hasStep
        ? ["note", "There are no more events. r waits for new ones."]
        : ["note", `There are no events to step in ${inputs.join(", ")}. r waits for some.`];
    case "fault":
      return ["error", "It faults on this event. i steps in, e edits, s starts earlier."];
    case "interrupted":
      return ["note", "Interrupted."];
    case "breakpoint":
      return ["done", `Stopped at the breakpoint: ${breakpointText(arrival.breakpoint)}`];
    case "bad-condition":
      return ["error", `The condition ${arrival.breakpoint.value} failed: ${arrival.message}`];
  }
}
