import type { Capability } from "../../model/backend.ts";

export interface Binding {
  keys: readonly [string, ...string[]];
  /** For help, the palette and the reference. */
  does: string;
  /** Its word on the hint line, for the keys that earn a place there. */
  hint?: string;
  writes?: boolean;
  /** What it takes besides the right to write. */
  needs?: Capability;
}

const MOVING = {
  up: { keys: ["Up", "k"], does: "Move up" },
  down: { keys: ["Down", "j"], does: "Move down" },
  "page-up": { keys: ["PgUp", "Ctrl-B"], does: "Move up a page" },
  "page-down": { keys: ["PgDn", "Ctrl-F"], does: "Move down a page" },
  top: { keys: ["g", "Home"], does: "Go to the first row" },
  bottom: { keys: ["G", "End"], does: "Go to the last row" },
  "focus-streams": { keys: ["1"], does: "Focus the streams" },
  "focus-projections": { keys: ["2"], does: "Focus the projections" },
  "next-pane": { keys: ["Tab"], does: "Focus the next pane" },
  "previous-pane": { keys: ["Shift-Tab"], does: "Focus the previous pane" },
} as const;

const EVERYWHERE = {
  open: { keys: ["Enter"], does: "Open the selected row", hint: "open" },
  back: { keys: ["Esc"], does: "Clear marks or the filter, else go back", hint: "back" },
  filter: { keys: ["/"], does: "Filter the rows; Enter keeps the filter", hint: "filter" },
  zoom: { keys: ["z"], does: "Zoom the pane, or leave zoom", hint: "zoom" },
  copy: { keys: ["y"], does: "Copy the name, event, state or source", hint: "copy" },
  palette: { keys: [":"], does: "Find a command, projection or stream", hint: "command" },
  flow: { keys: ["F"], does: "Show the flow through all projections", hint: "flow", needs: "projections" },
  context: { keys: ["C"], does: "Switch to another context" },
  messages: { keys: ["H"], does: "Show the history of messages" },
  help: { keys: ["?"], does: "Show help", hint: "help" },
  suspend: { keys: ["Ctrl-Z"], does: "Suspend to the shell" },
  quit: { keys: ["q"], does: "Quit", hint: "quit" },
  interrupt: { keys: ["Ctrl-C"], does: "Quit, even from a dialog" },
} as const;

const STREAMS = {
  pause: { keys: [" "], does: "Pause the tail", hint: "pause" },
  follow: { keys: [" "], does: "Follow the tail again", hint: "follow" },
  append: { keys: ["a"], does: "Append an event", hint: "append", writes: true },
  origin: { keys: ["o"], does: "Go to the event's own stream, or its cause", hint: "origin" },
  metadata: { keys: ["m"], does: "Show the stream's metadata", hint: "metadata" },
  "edit-metadata": { keys: ["e"], does: "Edit the metadata that is shown", hint: "edit", writes: true },
  "system-streams": { keys: ["."], does: "Switch between user and system streams", hint: "system" },
  "system-events": { keys: ["."], does: "Hide or show the system events in $all", hint: "system" },
  "stop-search": { keys: ["Esc"], does: "Stop a long search, and keep its matches", hint: "stop" },
  "delete-stream": { keys: ["Ctrl-D"], does: "Delete the stream", hint: "delete", writes: true },
} as const;

const PROJECTIONS = {
  debug: { keys: ["d"], does: "Debug the projection, from its fault if any", hint: "debug" },
  start: { keys: ["s"], does: "Start the projection", hint: "start", writes: true },
  stop: { keys: ["x"], does: "Stop the projection, with a checkpoint", hint: "stop", writes: true },
  abort: { keys: ["A"], does: "Abort the projection, with no checkpoint", writes: true },
  reset: { keys: ["R"], does: "Reset the projection to its first event", hint: "reset", writes: true },
  "faulting-event": { keys: ["o"], does: "Open the event that caused the fault", hint: "event" },
  skip: { keys: ["S"], does: "Skip the event that caused the fault", hint: "skip", writes: true, needs: "skip-event" },
  tune: { keys: ["c"], does: "Tune the config, beside live charts", hint: "config", writes: true },
  edit: { keys: ["e"], does: "Edit the source in your editor", hint: "edit", writes: true },
  partition: { keys: ["p"], does: "Look up a partition's state by its key", hint: "partition" },
  "next-tab": { keys: ["]", "Right"], does: "Show the next tab" },
  "previous-tab": { keys: ["[", "Left"], does: "Show the previous tab" },
  new: { keys: ["n"], does: "Write a new projection", hint: "new", writes: true },
  mark: { keys: [" "], does: "Mark the projection, to act on several", hint: "mark" },
  "delete-projection": { keys: ["Ctrl-D"], does: "Delete the projection", hint: "delete", writes: true },
} as const;

const STATISTICS = {
  "sort-next": { keys: [">"], does: "Sort by the next column", hint: "sort" },
  "sort-previous": { keys: ["<"], does: "Sort by the previous column" },
  "sort-reverse": { keys: ["I"], does: "Invert the order", hint: "invert" },
} as const;

const DOCUMENTS = {
  fold: { keys: ["Enter", " "], does: "Fold or unfold the object or array", hint: "fold" },
  "fold-all": { keys: ["-"], does: "Fold everything", hint: "fold all" },
  "unfold-all": { keys: ["+", "="], does: "Unfold everything" },
  "pan-right": { keys: ["Right", "l"], does: "Scroll right", hint: "scroll" },
  "pan-left": { keys: ["Left", "h"], does: "Scroll left" },
} as const;

const DEBUGGER = {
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
} as const;

const DIALOGS = {
  yes: { keys: ["y"], does: "Answer yes", hint: "yes" },
  no: { keys: ["n", "Esc"], does: "Answer no", hint: "no" },
  submit: { keys: ["Enter"], does: "Accept the form, filter or choice", hint: "accept" },
  "next-field": { keys: ["Tab", "Down"], does: "Go to the next field or choice", hint: "next" },
  "previous-field": { keys: ["Shift-Tab", "Up"], does: "Go to the previous field or choice" },
  toggle: { keys: [" "], does: "Tick or clear the box", hint: "tick" },
  "toggle-option": { keys: ["Tab"], does: "Tick or clear the box while typing a name", hint: "tick" },
  proceed: { keys: ["Enter"], does: "Go on from a diff", hint: "go on" },
  "edit-field": { keys: ["Ctrl-O"], does: "Open a JSON field in your editor", hint: "editor" },
  cancel: { keys: ["Esc"], does: "Cancel", hint: "cancel" },
  close: { keys: ["Esc", "q"], does: "Close help or the history", hint: "close" },
} as const;

/** Where two commands that are on offer share a key, the later one has it. */
const TABLE = {
  ...MOVING,
  ...EVERYWHERE,
  ...STREAMS,
  ...PROJECTIONS,
  ...STATISTICS,
  ...DOCUMENTS,
  ...DEBUGGER,
  ...DIALOGS,
};

export type CommandName = keyof typeof TABLE;

export const BINDINGS: Record<CommandName, Binding> = TABLE;

export const KEY_GROUPS: Record<string, Record<string, Binding>> = {
  Everywhere: EVERYWHERE,
  Moving: MOVING,
  Streams: STREAMS,
  Projections: PROJECTIONS,
  "Zoomed projection list": STATISTICS,
  "Events, state and source": DOCUMENTS,
  Debugger: DEBUGGER,
  Dialogs: DIALOGS,
};

/** What the backend has to be capable of for the command to be on. */
export function needsOf(name: string): Capability[] {
  const { writes, needs } = BINDINGS[name as CommandName];
  const own = needs ? [needs] : [];
  if (!writes) return own;
  return name in PROJECTIONS || name in DEBUGGER
    ? ["write", "projections", "manage-projections", ...own]
    : ["write", ...own];
}

/** Whether the command means the same in every pane. */
export function isCommon(name: CommandName): boolean {
  return name in MOVING || name in EVERYWHERE;
}
