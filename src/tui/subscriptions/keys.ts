import type { Capability } from "../../model/backend.ts";
import { defineKeyGroup } from "../keys/binding.ts";

const WRITE_CAPABILITIES: readonly Capability[] = ["subscriptions", "manage-subscriptions"];

export const SUBSCRIPTION_KEYS = defineKeyGroup(
  "Subscriptions",
  {
    parked: { keys: ["p"], description: "Show the parked messages", hint: "parked" },
    replay: { keys: ["r"], description: "Replay all or the oldest parked messages", hint: "replay", writes: true },
    discard: {
      keys: ["D"],
      description: "Discard all or the oldest parked messages",
      hint: "discard",
      writes: true,
      needs: ["discard-parked"],
    },
    "replay-marked": { keys: ["r"], description: "Replay the marked messages", hint: "replay marked", writes: true },
    "discard-marked": {
      keys: ["D"],
      description: "Discard the marked messages",
      hint: "discard marked",
      writes: true,
      needs: ["discard-parked"],
    },
    "clear-marks": { keys: ["Esc"], description: "Clear the marks", hint: "clear" },
    configure: { keys: ["c"], description: "Change the group's settings", hint: "config", writes: true },
    "next-tab": { keys: ["]", "Right"], description: "Show the next tab" },
    "previous-tab": { keys: ["[", "Left"], description: "Show the previous tab" },
    new: { keys: ["n"], description: "Create a group", hint: "new", writes: true },
    "delete-group": { keys: ["Ctrl-D"], description: "Delete the group", hint: "delete", writes: true },
  },
  WRITE_CAPABILITIES,
);

export const PARKED_KEYS = defineKeyGroup("Parked messages", {
  fold: { keys: ["Enter"], description: "Fold or unfold the messages of a reason", hint: "fold" },
  "show-rest": { keys: ["Enter"], description: "Show the other messages of a reason", hint: "show all" },
  mark: { keys: [" "], description: "Mark the message, or all of a reason", hint: "mark" },
  "fold-all": { keys: ["-"], description: "Fold every reason" },
  "unfold-all": { keys: ["+", "="], description: "Unfold every reason" },
  "stop-summary": { keys: ["Esc"], description: "Stop reading, and keep the summary so far", hint: "stop" },
  "resume-summary": { keys: ["s"], description: "Read the rest of the messages", hint: "read on" },
});

export const PARKED_MESSAGE_KEYS = defineKeyGroup(
  "An open parked message",
  {
    "replay-message": { keys: ["r"], description: "Replay the message", hint: "replay", writes: true },
    "discard-message": {
      keys: ["D"],
      description: "Discard the message",
      hint: "discard",
      writes: true,
      needs: ["discard-parked"],
    },
    origin: { keys: ["o"], description: "Go to the event in its own stream", hint: "origin" },
  },
  WRITE_CAPABILITIES,
);
