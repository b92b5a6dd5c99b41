import type { Motion } from "../widgets/viewport.ts";
import { BINDINGS, type Binding, type CommandName } from "./key-table.ts";

/** When it gives a promise, the string that it resolves to, or its error, goes on the message line. */
export type Run = () => unknown;

/** What a key does here, or why it does nothing. */
export type Command = Run | { off: string };

/** What a pane or a dialog has on offer. The key table says which keys reach each. */
export type Commands = Partial<Record<CommandName, Command>>;

export interface Offer extends Binding {
  name: CommandName;
  command: Command;
}

/** The commands with their bindings, in table order. With a `readOnlyReason`, those that write are off. */
export function offersOf(commands: Commands, readOnlyReason?: string): Offer[] {
  return (Object.keys(BINDINGS) as CommandName[]).flatMap((name) => {
    const [binding, command] = [BINDINGS[name], commands[name]];
    if (!command) return [];
    return [{ ...binding, name, command: binding.writes && readOnlyReason ? { off: readOnlyReason } : command }];
  });
}

export function offerFor(offers: readonly Offer[], key: string): Offer | undefined {
  return offers.findLast(({ keys }) => keys.includes(key));
}

export function isOn({ command }: Offer): boolean {
  return typeof command === "function";
}

export const MOTIONS: readonly Motion[] = ["up", "down", "page-up", "page-down", "top", "bottom"];

export function motionCommands(move: (motion: Motion) => void): Commands {
  return Object.fromEntries(MOTIONS.map((motion) => [motion, () => move(motion)]));
}
