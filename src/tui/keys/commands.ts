import { type Binding, type Unavailable, whyUnavailable } from "./binding.ts";

/**
 * A string that it gives or resolves to, or its error, goes on the message line. `presses` is 1 unless the binding
 * `repeats`.
 */
export type Handler = (presses: number) => unknown;

/** What a key does here, or why it does nothing. */
export type Command = Handler | { off: string };

/** A component's commands by the names of their bindings. One that is false or undefined does not apply now. */
export type Commands<Name extends string> = Partial<Record<Name, Command | false>>;

export interface BoundCommand {
  binding: Binding;
  command: Command;
}

export function isOn({ command }: BoundCommand): boolean {
  return typeof command === "function";
}

/** Turns off the commands that need what the backend lacks. */
export function withinCapabilities(commands: readonly BoundCommand[], unavailable: Unavailable): BoundCommand[] {
  return commands.map((bound) => {
    const off = whyUnavailable(bound.binding, unavailable);
    return off ? { ...bound, command: { off } } : bound;
  });
}

/** Of commands that share a key, the one that comes later in the key table has it. */
export function commandFor(commands: readonly BoundCommand[], key: string): BoundCommand | undefined {
  return commands.findLast(({ binding }) => binding.keys.includes(key));
}

/** The bindings that have a hint, and that their first key would really run. */
export function hintedBindings(commands: readonly BoundCommand[]): Binding[] {
  return commands
    .filter((bound) => bound.binding.hint && isOn(bound) && commandFor(commands, bound.binding.keys[0]) === bound)
    .map(({ binding }) => binding);
}
