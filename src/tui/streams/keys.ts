import { defineKeyGroup } from "../keys/binding.ts";

export const STREAM_KEYS = defineKeyGroup("Streams", {
  pause: { keys: [" "], description: "Pause the tail", hint: "pause" },
  follow: { keys: [" "], description: "Follow the tail again", hint: "follow" },
  append: { keys: ["a"], description: "Append an event", hint: "append", writes: true },
  origin: { keys: ["o"], description: "Go to the event's own stream, or its cause", hint: "origin" },
  group: { keys: ["v"], description: "Group the list by category, or flatten it", hint: "group" },
  "sort-streams": { keys: [">"], description: "Sort the list by name, or recent first", hint: "sort" },
  "toggle-category": { keys: ["Enter"], description: "Unfold or fold the category", hint: "fold" },
  "unfold-category": { keys: ["Right", "l"], description: "Unfold the category" },
  "fold-category": { keys: ["Left", "h"], description: "Fold the category" },
  "read-all-names": { keys: ["S"], description: "Search every stream of a server", hint: "search all" },
  metadata: { keys: ["m"], description: "Show the stream's metadata", hint: "metadata" },
  "edit-metadata": { keys: ["e"], description: "Edit the metadata that is shown", hint: "edit", writes: true },
  "system-streams": { keys: ["."], description: "Switch between user and system streams", hint: "system" },
  "system-events": { keys: ["."], description: "Hide or show the system events in $all", hint: "system" },
  "stop-search": { keys: ["Esc"], description: "Stop a long search, and keep its matches", hint: "stop" },
  "delete-stream": { keys: ["Ctrl-D"], description: "Delete the stream", hint: "delete", writes: true },
});
