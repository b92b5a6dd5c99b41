import { useEffect, useRef } from "react";
import { useAvailability } from "../contexts/availability.tsx";
import { useMessages } from "../contexts/messages.ts";
import { useStoreRunner } from "../hooks/use-live.ts";

export function outageText(outage: string): string {
  return `${outage} Trying again…`;
}

/** Reports the start and the end of an outage, the loss and return of the leader, and each new failure of the engine's background work. */
export function useBackendMessages(): void {
  const [messages, runner] = [useMessages(), useStoreRunner()];
  const { outage, missingLeader, failures } = useAvailability();

  const wasDown = useRef(false);
  useEffect(() => {
    if (wasDown.current === (outage !== undefined)) return;
    wasDown.current = outage !== undefined;
    if (outage !== undefined) {
      messages.add("error", outageText(outage));
      return;
    }
    messages.add("done", "The server is answering again.");
    // Each store backs off separately, so the end of an outage makes all of them read again at once.
    runner.refreshAll();
  }, [outage, messages, runner]);

  const lastReason = useRef<string>(undefined);
  const reason = missingLeader?.reason;
  useEffect(() => {
    if (outage !== undefined || reason === lastReason.current) return;
    lastReason.current = reason;
    if (reason === undefined) messages.add("done", "Reading from the leader again.");
    else messages.add("error", `What is shown may be behind, and changes will fail. ${reason}`);
    runner.refreshAll();
  }, [outage, reason, messages, runner]);

  const reported = useRef<readonly string[]>([]);
  useEffect(() => {
    for (const failure of failures) if (!reported.current.includes(failure)) messages.add("error", failure);
    reported.current = failures;
  }, [failures, messages]);
}
