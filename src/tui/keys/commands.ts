import { type Binding, type UnavailableCapabilities, whyUnavailable } from "./binding.ts";

/**
 * Runs a command. A string that it returns or resolves to is shown on the message line, and so is an error. `presses`
 * is 1 unless the binding has `repeats`.
 */
export type CommandHandler = (presses: number) => unknown;

/** The handler of a key, or the reason that the key is disabled. */
export type Command = CommandHandler | { disabled: string };

/** A component's commands by binding name. A command that is false or undefined is not registered. */
export type CommandMap<Name extends string> = Partial<Record<Name, Command | false>>;

export interface BoundCommand {
  binding: Binding;
  command: Command;
}

export function isEnabled({ command }: BoundCommand): boolean {
  return typeof command === "function";
}

/** Disables the commands that need a capability which the backend lacks. */
export function disableUnavailable(
  commands: readonly BoundCommand[],
  unavailable: UnavailableCapabilities,
): BoundCommand[] {
  return commands.map((bound) => {
    const disabled = whyUnavailable(bound.binding, unavailable);
    return disabled ? { ...bound, command: { disabled } } : bound;
  });
}

/** Finds the command for a key. If several share the key, the one that is later in the key table wins. */
export function findCommandForKey(commands: readonly BoundCommand[], key: string): BoundCommand | undefined {
  return commands.findLast(({ binding }) => binding.keys.includes(key));
}

/** Returns the enabled bindings that have a hint, except those whose first key would run another command. */
export function hintedBindings(commands: readonly BoundCommand[]): Binding[] {
  return commands
    .filter(
      (bound) => bound.binding.hint && isEnabled(bound) && findCommandForKey(commands, bound.binding.keys[0]) === bound,
    )
    .map(({ binding }) => binding);
}
