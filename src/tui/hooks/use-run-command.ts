import { useMessages } from "../contexts/messages.ts";
import type { BoundCommand } from "../keys/commands.ts";
import { useStoreRunner } from "./use-live.ts";

/** Returns a function that runs a command and shows its result or error on the message line. */
export function useRunCommand(): (bound: BoundCommand, presses?: number) => Promise<void> {
  const messages = useMessages();
  const runner = useStoreRunner();
  return async ({ binding, command }, presses = 1) => {
    if (typeof command !== "function") return messages.add("note", command.disabled);
    try {
      const outcome = await command(presses);
      if (typeof outcome === "string") messages.add("done", outcome);
    } catch (error) {
      messages.fail(error);
    }
    if (!binding.writes) return;
    runner.onKey();
    runner.refreshAll();
  };
}
