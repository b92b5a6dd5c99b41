import { defineKeyGroup } from "../keys/binding.ts";
import { PROJECTION_WRITE_CAPABILITIES } from "../projections/keys.ts";

export const DEBUGGER_KEYS = defineKeyGroup(
  "Debugger",
  {
    "next-event": { keys: ["n"], description: "Step to the next event", hint: "next" },
    "previous-event": { keys: ["p"], description: "Step back to the previous event", hint: "prev" },
    "into-handler": { keys: ["i"], description: "Step into the handler, line by line", hint: "into" },
    "line-over": { keys: ["n"], description: "In a handler: step to the next line", hint: "over" },
    "line-in": { keys: ["i"], description: "In a handler: step into the call", hint: "in" },
    "line-out": { keys: ["o"], description: "In a handler: step out of the function", hint: "out" },
    continue: { keys: ["c"], description: "Continue to a marked line or debugger;", hint: "continue" },
    run: { keys: ["r"], description: "Run to a breakpoint or a fault", hint: "run" },
    breakpoints: { keys: ["b"], description: "Set the breakpoints on events and state", hint: "break" },
    evaluate: { keys: ["="], description: "Evaluate an expression", hint: "eval" },
    replay: { keys: ["e"], description: "Edit the source and replay", hint: "edit" },
    update: { keys: ["u"], description: "Update the real projection", hint: "update", writes: true },
    "line-breakpoint": { keys: [" "], description: "Mark the source line as a breakpoint", hint: "mark line" },
    "follow-partition": { keys: ["f"], description: "Follow one partition, or all again", hint: "follow" },
    "start-from": { keys: ["s"], description: "Start from beginning, checkpoint or fault", hint: "start from" },
    "go-to-step": { keys: ["#"], description: "Go to a step by its number" },
    "save-case": { keys: ["w"], description: "Save the steps so far as a test case", hint: "save test" },
    "stop-moving": { keys: ["Esc"], description: "Interrupt the run", hint: "interrupt" },
    "leave-handler": { keys: ["Esc"], description: "In a handler: finish the event", hint: "finish" },
    "leave-debugger": { keys: ["Esc"], description: "Leave the debugger", hint: "leave" },
  },
  PROJECTION_WRITE_CAPABILITIES,
);
