import type { Capability } from "../../model/backend.ts";
import { keyGroup } from "../keys/binding.ts";

/** What a key needs to change a projection. */
export const MANAGING: readonly Capability[] = ["projections", "manage-projections"];

export const PROJECTION_KEYS = keyGroup(
  "Projections",
  {
    debug: { keys: ["d"], does: "Debug the projection, from its fault if any", hint: "debug" },
    start: { keys: ["s"], does: "Start the projection", hint: "start", writes: true },
    stop: { keys: ["x"], does: "Stop the projection, with a checkpoint", hint: "stop", writes: true },
    abort: { keys: ["A"], does: "Abort the projection, with no checkpoint", writes: true },
    reset: { keys: ["R"], does: "Reset the projection to its first event", hint: "reset", writes: true },
    "faulting-event": { keys: ["o"], does: "Open the event that caused the fault", hint: "event" },
    skip: {
      keys: ["S"],
      does: "Skip the event that caused the fault",
      hint: "skip",
      writes: true,
      needs: ["skip-event"],
    },
    tune: { keys: ["c"], does: "Tune the config, beside live charts", hint: "config", writes: true },
    edit: { keys: ["e"], does: "Edit the source in your editor", hint: "edit", writes: true },
    partition: { keys: ["p"], does: "Look up a partition's state by its key", hint: "partition" },
    "next-tab": { keys: ["]", "Right"], does: "Show the next tab" },
    "previous-tab": { keys: ["[", "Left"], does: "Show the previous tab" },
    new: { keys: ["n"], does: "Write a new projection", hint: "new", writes: true },
    mark: { keys: [" "], does: "Mark the projection, to act on several", hint: "mark" },
    "clear-marks": { keys: ["Esc"], does: "Clear the marks", hint: "clear" },
    "delete-projection": { keys: ["Ctrl-D"], does: "Delete the projection", hint: "delete", writes: true },
  },
  MANAGING,
);

export const STATISTICS_KEYS = keyGroup("Zoomed projection list", {
  "sort-next": { keys: [">"], does: "Sort by the next column", hint: "sort" },
  "sort-previous": { keys: ["<"], does: "Sort by the previous column" },
  "sort-reverse": { keys: ["I"], does: "Invert the order", hint: "invert" },
  "next-column": { keys: ["Right", "l"], does: "Scroll right by a column", hint: "scroll" },
  "previous-column": { keys: ["Left", "h"], does: "Scroll left by a column" },
});
