import { keyGroup } from "../keys/binding.ts";

export const STREAM_KEYS = keyGroup("Streams", {
  pause: { keys: [" "], does: "Pause the tail", hint: "pause" },
  follow: { keys: [" "], does: "Follow the tail again", hint: "follow" },
  append: { keys: ["a"], does: "Append an event", hint: "append", writes: true },
  origin: { keys: ["o"], does: "Go to the event's own stream, or its cause", hint: "origin" },
  group: { keys: ["v"], does: "Group the list by category, or flatten it", hint: "group" },
  "sort-streams": { keys: [">"], does: "Sort the list by name, or recent first", hint: "sort" },
  "toggle-category": { keys: ["Enter"], does: "Unfold or fold the category", hint: "fold" },
  "unfold-category": { keys: ["Right", "l"], does: "Unfold the category" },
  "fold-category": { keys: ["Left", "h"], does: "Fold the category" },
  "read-all-names": { keys: ["S"], does: "Search every stream of a server", hint: "search all" },
  metadata: { keys: ["m"], does: "Show the stream's metadata", hint: "metadata" },
  "edit-metadata": { keys: ["e"], does: "Edit the metadata that is shown", hint: "edit", writes: true },
  "system-streams": { keys: ["."], does: "Switch between user and system streams", hint: "system" },
  "system-events": { keys: ["."], does: "Hide or show the system events in $all", hint: "system" },
  "stop-search": { keys: ["Esc"], does: "Stop a long search, and keep its matches", hint: "stop" },
  "delete-stream": { keys: ["Ctrl-D"], does: "Delete the stream", hint: "delete", writes: true },
});
