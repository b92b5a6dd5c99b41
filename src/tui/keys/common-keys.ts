import { defineKeyGroup } from "./binding.ts";

export const GLOBAL_KEYS = defineKeyGroup("Everywhere", {
  open: { keys: ["Enter"], description: "Open the selected row", hint: "open" },
  retry: { keys: ["Enter"], description: "Show a pane again after an error", hint: "try again" },
  back: { keys: ["Esc"], description: "Go back", hint: "back" },
  attention: { keys: ["!"], description: "Go to the next thing that needs attention", hint: "attention" },
  filter: { keys: ["/"], description: "Filter the rows; Enter keeps the filter", hint: "filter" },
  "clear-filter": { keys: ["Esc"], description: "Clear the filter", hint: "clear" },
  zoom: { keys: ["z"], description: "Zoom the pane, or leave zoom", hint: "zoom" },
  copy: { keys: ["y"], description: "Copy the name, event, state or source", hint: "copy" },
  palette: { keys: [":"], description: "Find a command, projection, group or stream", hint: "command" },
  flow: {
    keys: ["F"],
    description: "Show the flow through projections and groups",
    hint: "flow",
    needs: ["projections"],
  },
  context: { keys: ["C"], description: "Switch to another context" },
  messages: { keys: ["H"], description: "Show the history of messages" },
  help: { keys: ["?"], description: "Show help", hint: "help" },
  suspend: { keys: ["Ctrl-Z"], description: "Suspend to the shell" },
  quit: { keys: ["q"], description: "Quit", hint: "quit" },
  interrupt: { keys: ["Ctrl-C"], description: "Quit, even from a dialog" },
});

export const MOTION_KEYS = defineKeyGroup("Moving", {
  up: { keys: ["Up", "k"], description: "Move up", repeats: true },
  down: { keys: ["Down", "j"], description: "Move down", repeats: true },
  "page-up": { keys: ["PgUp", "Ctrl-B"], description: "Move up a page" },
  "page-down": { keys: ["PgDn", "Ctrl-F"], description: "Move down a page" },
  top: { keys: ["g", "Home"], description: "Go to the first row" },
  bottom: { keys: ["G", "End"], description: "Go to the last row" },
});

export type Motion = keyof typeof MOTION_KEYS.bindings;

export const PANE_KEYS = defineKeyGroup("Panes", {
  "next-pane": { keys: ["Tab"], description: "Focus the next pane" },
  "previous-pane": { keys: ["Shift-Tab"], description: "Focus the previous pane" },
});

export const DOCUMENT_KEYS = defineKeyGroup("Events, state and source", {
  fold: { keys: ["Enter", " "], description: "Fold or unfold the object or array", hint: "fold" },
  "fold-all": { keys: ["-"], description: "Fold everything", hint: "fold all" },
  "unfold-all": { keys: ["+", "="], description: "Unfold everything" },
  "pan-right": { keys: ["Right", "l"], description: "Scroll right", hint: "scroll" },
  "pan-left": { keys: ["Left", "h"], description: "Scroll left" },
});

export const DIALOG_KEYS = defineKeyGroup("Dialogs", {
  yes: { keys: ["y"], description: "Answer yes", hint: "yes" },
  no: { keys: ["n", "Esc"], description: "Answer no", hint: "no" },
  submit: { keys: ["Enter"], description: "Accept the form, filter or choice", hint: "accept" },
  "next-field": { keys: ["Tab", "Down"], description: "Go to the next field or choice", hint: "next" },
  "previous-field": { keys: ["Shift-Tab", "Up"], description: "Go to the previous field or choice" },
  toggle: { keys: [" "], description: "Tick or clear the box", hint: "tick" },
  "toggle-option": { keys: ["Tab"], description: "Tick or clear the box while typing a name", hint: "tick" },
  "next-value": { keys: [" ", "Right"], description: "Choose the field's next value", hint: "change" },
  "previous-value": { keys: ["Left"], description: "Choose the field's previous value" },
  proceed: { keys: ["Enter"], description: "Continue after a diff", hint: "go on" },
  cancel: { keys: ["Esc"], description: "Cancel", hint: "cancel" },
  close: { keys: ["Esc", "q"], description: "Close help or the history", hint: "close" },
});

export const TEXT_FIELD_KEYS = defineKeyGroup("Text fields", {
  "edit-field": { keys: ["Ctrl-O"], description: "Open a JSON field in your editor", hint: "editor" },
});
