import { useMemo } from "react";
import { useBackend } from "../contexts/backend.ts";
import { useLive } from "../hooks/use-live.ts";
import { Poll, type PollSnapshot } from "../stores/poll.ts";

export function useSource(name: string): PollSnapshot<string> {
  const { projections } = useBackend();
  return useLive(useMemo(() => new Poll(() => projections.source(name), { everyMs: 2_000 }), [projections, name]));
}
