import type { Backend } from "../../model/backend.ts";
import type { Dialect } from "../../model/projections/dialect.ts";
import { useBackend } from "../contexts/backend.ts";
import { type Dialogs, useDialogs } from "../contexts/dialogs.ts";
import { useLaunchOptions } from "../contexts/launch-options.ts";
import { useMessages } from "../contexts/messages.ts";
import { useTerminal } from "../contexts/terminal.ts";
import type { Messages } from "../stores/messages.ts";
import type { Terminal } from "../terminal/terminal.ts";

/** The dependencies of the commands that make changes. The commands are plain functions and cannot use hooks. */
export interface CommandContext {
  backend: Backend;
  dialogs: Dialogs;
  messages: Messages;
  terminal: Terminal;
  dialect?: Dialect;
}

export function useCommandContext(): CommandContext {
  const { dialect } = useLaunchOptions();
  return { backend: useBackend(), dialogs: useDialogs(), messages: useMessages(), terminal: useTerminal(), dialect };
}
