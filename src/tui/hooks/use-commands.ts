import { createContext, useLayoutEffect } from "react";
import { useIsFocused, useKeysEnabled } from "../contexts/focus.tsx";
import type { KeyGroup } from "../keys/binding.ts";
import type { CommandRegistry, TextTarget } from "../keys/command-registry.ts";
import type { BoundCommand, CommandMap } from "../keys/commands.ts";
import { useRequiredContext } from "./use-required.ts";

export const CommandRegistryContext = createContext<CommandRegistry | undefined>(undefined);

export function useCommandRegistry(): CommandRegistry {
  return useRequiredContext(CommandRegistryContext);
}

interface CommandOptions {
  /** Whether the commands also work while another pane has the focus. */
  withoutFocus?: boolean;
}

/** Registers the commands that this component handles while its pane has the focus. */
export function useCommands<Name extends string>(
  { bindings }: KeyGroup<Name>,
  commands: CommandMap<NoInfer<Name>>,
  { withoutFocus = false }: CommandOptions = {},
): void {
  const registry = useCommandRegistry();
  const [keysEnabled, isFocused] = [useKeysEnabled(), useIsFocused()];
  useLayoutEffect(() => {
    if (!keysEnabled || !(isFocused || withoutFocus)) return undefined;
    const bound = (Object.keys(commands) as Name[]).flatMap((name): BoundCommand[] => {
      const command = commands[name];
      return command ? [{ binding: bindings[name], command }] : [];
    });
    return registry.register(bound);
  });
}

/** Sends pasted text, and keys that no command handles, to `target`. */
export function useTyping(target: TextTarget): void {
  const registry = useCommandRegistry();
  const keysEnabled = useKeysEnabled();
  useLayoutEffect(() => {
    if (!keysEnabled) return undefined;
    registry.textTarget = target;
    return () => {
      registry.textTarget = undefined;
    };
  });
}
