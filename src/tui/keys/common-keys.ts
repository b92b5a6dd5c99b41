import { keyGroup } from "./binding.ts";

export const GLOBAL_KEYS = keyGroup("Everywhere", {
  open: { keys: ["Enter"], does: "Open the selected row", hint: "open" },
  retry: { keys: ["Enter"], does: "Show a pane again after an error", hint: "try again" },
  back: { keys: ["Esc"], does: "Go back", hint: "back" },
  attention: { keys: ["!"], does: "Go to the next thing that needs attention", hint: "attention" },
  filter: { keys: ["/"], does: "Filter the rows; Enter keeps the filter", hint: "filter" },
  "clear-filter": { keys: ["Esc"], does: "Clear the filter", hint: "clear" },
  zoom: { keys: ["z"], does: "Zoom the pane, or leave zoom", hint: "zoom" },
  copy: { keys: ["y"], does: "Copy the name, event, state or source", hint: "copy" },
  palette: { keys: [":"], does: "Find a command, projection or stream", hint: "command" },
  flow: { keys: ["F"], does: "Show the flow through all projections", hint: "flow", needs: ["projections"] },
  context: { keys: ["C"], does: "Switch to another context" },
  messages: { keys: ["H"], does: "Show the history of messages" },
  help: { keys: ["?"], does: "Show help", hint: "help" },
  suspend: { keys: ["Ctrl-Z"], does: "Suspend to the shell" },
  quit: { keys: ["q"], does: "Quit", hint: "quit" },
  interrupt: { keys: ["Ctrl-C"], does: "Quit, even from a dialog" },
});

export const MOTION_KEYS = keyGroup("Moving", {
  up: { keys: ["Up", "k"], does: "Move up", repeats: true },
  down: { keys: ["Down", "j"], does: "Move down", repeats: true },
  "page-up": { keys: ["PgUp", "Ctrl-B"], does: "Move up a page" },
  "page-down": { keys: ["PgDn", "Ctrl-F"], does: "Move down a page" },
  top: { keys: ["g", "Home"], does: "Go to the first row" },
  bottom: { keys: ["G", "End"], does: "Go to the last row" },
});

export type Motion = keyof typeof MOTION_KEYS.bindings;

export const PANE_KEYS = keyGroup("Panes", {
  "next-pane": { keys: ["Tab"], does: "Focus the next pane" },
  "previous-pane": { keys: ["Shift-Tab"], does: "Focus the previous pane" },
});

export const DOCUMENT_KEYS = keyGroup("Events, state and source", {
  fold: { keys: ["Enter", " "], does: "Fold or unfold the object or array", hint: "fold" },
  "fold-all": { keys: ["-"], does: "Fold everything", hint: "fold all" },
  "unfold-all": { keys: ["+", "="], does: "Unfold everything" },
  "pan-right": { keys: ["Right", "l"], does: "Scroll right", hint: "scroll" },
  "pan-left": { keys: ["Left", "h"], does: "Scroll left" },
});

export const DIALOG_KEYS = keyGroup("Dialogs", {
  yes: { keys: ["y"], does: "Answer yes", hint: "yes" },
  no: { keys: ["n", "Esc"], does: "Answer no", hint: "no" },
  submit: { keys: ["Enter"], does: "Accept the form, filter or choice", hint: "accept" },
  "next-field": { keys: ["Tab", "Down"], does: "Go to the next field or choice", hint: "next" },
  "previous-field": { keys: ["Shift-Tab", "Up"], does: "Go to the previous field or choice" },
  toggle: { keys: [" "], does: "Tick or clear the box", hint: "tick" },
  "toggle-option": { keys: ["Tab"], does: "Tick or clear the box while typing a name", hint: "tick" },
  proceed: { keys: ["Enter"], does: "Go on from a diff", hint: "go on" },
  cancel: { keys: ["Esc"], does: "Cancel", hint: "cancel" },
  close: { keys: ["Esc", "q"], does: "Close help or the history", hint: "close" },
});

export const TEXT_FIELD_KEYS = keyGroup("Text fields", {
  "edit-field": { keys: ["Ctrl-O"], does: "Open a JSON field in your editor", hint: "editor" },
});
