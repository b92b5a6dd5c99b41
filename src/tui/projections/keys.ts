import type { Capability } from "../../model/backend.ts";
import { defineKeyGroup } from "../keys/binding.ts";

/** The capabilities that a key needs in order to change a projection. */
export const PROJECTION_WRITE_CAPABILITIES: readonly Capability[] = ["projections", "manage-projections"];

export const PROJECTION_KEYS = defineKeyGroup(
  "Projections",
  {
    debug: { keys: ["d"], description: "Debug the projection, from its fault if any", hint: "debug" },
    start: { keys: ["s"], description: "Start the projection", hint: "start", writes: true },
    stop: { keys: ["x"], description: "Stop the projection, with a checkpoint", hint: "stop", writes: true },
    abort: { keys: ["A"], description: "Abort the projection, with no checkpoint", writes: true },
    reset: { keys: ["R"], description: "Reset the projection to its first event", hint: "reset", writes: true },
    "faulting-event": { keys: ["o"], description: "Open the event that caused the fault", hint: "event" },
    skip: {
      keys: ["S"],
      description: "Skip the event that caused the fault",
      hint: "skip",
      writes: true,
      needs: ["skip-event"],
    },
    tune: { keys: ["c"], description: "Tune the config, beside live charts", hint: "config", writes: true },
    edit: { keys: ["e"], description: "Edit the source in your editor", hint: "edit", writes: true },
    partition: { keys: ["p"], description: "Look up a partition's state by its key", hint: "partition" },
    "next-tab": { keys: ["]", "Right"], description: "Show the next tab" },
    "previous-tab": { keys: ["[", "Left"], description: "Show the previous tab" },
    new: { keys: ["n"], description: "Write a new projection", hint: "new", writes: true },
    mark: { keys: [" "], description: "Mark the projection, to act on several", hint: "mark" },
    "clear-marks": { keys: ["Esc"], description: "Clear the marks", hint: "clear" },
    "delete-projection": { keys: ["Ctrl-D"], description: "Delete the projection", hint: "delete", writes: true },
  },
  PROJECTION_WRITE_CAPABILITIES,
);

export const STATISTICS_KEYS = defineKeyGroup("Zoomed projection list", {
  "sort-next": { keys: [">"], description: "Sort by the next column", hint: "sort" },
  "sort-previous": { keys: ["<"], description: "Sort by the previous column" },
  "sort-reverse": { keys: ["I"], description: "Invert the order", hint: "invert" },
  "next-column": { keys: ["Right", "l"], description: "Scroll right by a column", hint: "scroll" },
  "previous-column": { keys: ["Left", "h"], description: "Scroll left by a column" },
});
