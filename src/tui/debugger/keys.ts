import { keyGroup } from "../keys/binding.ts";
import { MANAGING } from "../projections/keys.ts";

export const DEBUGGER_KEYS = keyGroup(
  "Debugger",
  {
    "next-event": { keys: ["n"], does: "Step to the next event", hint: "next" },
    "previous-event": { keys: ["p"], does: "Step back to the previous event", hint: "prev" },
    "into-handler": { keys: ["i"], does: "Step into the handler, line by line", hint: "into" },
    "line-over": { keys: ["n"], does: "In a handler: step to the next line", hint: "over" },
    "line-in": { keys: ["i"], does: "In a handler: step into the call", hint: "in" },
    "line-out": { keys: ["o"], does: "In a handler: step out of the function", hint: "out" },
    continue: { keys: ["c"], does: "Continue to a marked line or debugger;", hint: "continue" },
    run: { keys: ["r"], does: "Run to a breakpoint or a fault", hint: "run" },
    breakpoints: { keys: ["b"], does: "Set the breakpoints on events and state", hint: "break" },
    evaluate: { keys: ["="], does: "Evaluate an expression", hint: "eval" },
    replay: { keys: ["e"], does: "Edit the source and replay", hint: "edit" },
    update: { keys: ["u"], does: "Update the real projection", hint: "update", writes: true },
    "line-breakpoint": { keys: [" "], does: "Mark the source line as a breakpoint", hint: "mark line" },
    "follow-partition": { keys: ["f"], does: "Follow one partition, or all again", hint: "follow" },
    "start-from": { keys: ["s"], does: "Start from beginning, checkpoint or fault", hint: "start from" },
    "go-to-step": { keys: ["#"], does: "Go to a step by its number" },
    "save-case": { keys: ["w"], does: "Save the steps so far as a test case", hint: "save test" },
    "stop-moving": { keys: ["Esc"], does: "Interrupt the run", hint: "interrupt" },
    "leave-handler": { keys: ["Esc"], does: "In a handler: finish the event", hint: "finish" },
    "leave-debugger": { keys: ["Esc"], does: "Leave the debugger", hint: "leave" },
  },
  MANAGING,
);
