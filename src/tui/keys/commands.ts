import type { Unavailable } from "../models/overview.ts";
import type { Motion } from "../widgets/viewport.ts";
import { BINDINGS, type Binding, type CommandName, needsOf } from "./key-table.ts";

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

export function whyOff(name: string, unavailable: Unavailable): string | undefined {
  return needsOf(name)
    .map((capability) => unavailable[capability])
    .find(Boolean);
}

/** The commands with their bindings, in table order. Those that need what is unavailable are off. */
export function offersOf(commands: Commands, unavailable: Unavailable = {}): Offer[] {
  return (Object.keys(BINDINGS) as CommandName[]).flatMap((name) => {
    const [binding, command] = [BINDINGS[name], commands[name]];
    if (!command) return [];
    const off = whyOff(name, unavailable);
    return [{ ...binding, name, command: off ? { off } : command }];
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
