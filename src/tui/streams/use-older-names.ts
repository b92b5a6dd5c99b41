import { useEffect, useEffectEvent, useState } from "react";
import { formatCount } from "../../model/text/quantities.ts";
import { useAvailability } from "../contexts/availability.tsx";
import { useBackend } from "../contexts/backend.ts";
import { useMessages } from "../contexts/messages.ts";
import { useCommands } from "../hooks/use-commands.ts";
import { useStoreRunner } from "../hooks/use-live.ts";
import { STREAM_KEYS } from "./keys.ts";

export interface OlderNames {
  /** How far the reading has come, while it goes on. */
  progress?: string;
  /** Reads one more page of names, if there are any. */
  readPage(): void;
}

/** Reads the names that a server's list has left out: page by page as the user scrolls, or all of them on `S`. */
export function useOlderNames(): OlderNames {
  const { streams } = useBackend();
  const [messages, runner] = [useMessages(), useStoreRunner()];
  const isPartial = useAvailability().unavailable["list-every-stream"] !== undefined;
  const [wanted, setWanted] = useState<"page" | "all">();
  const [progress, setProgress] = useState("searching…");

  const read = useEffectEvent(async (signal: AbortSignal) => {
    try {
      for (let isDone = false; !isDone; ) {
        const { read: count, total, isComplete } = await streams.readMoreNames();
        if (signal.aborted) return;
        setProgress(total === null ? `${formatCount(count)}…` : `${formatCount(count)} of ${formatCount(total)}`);
        if (isComplete && wanted === "all") messages.add("done", "Every stream has been searched.");
        isDone = isComplete || wanted === "page";
      }
    } catch (error) {
      messages.fail(error);
    }
    setWanted(undefined);
    runner.refreshAll();
  });
  useEffect(() => {
    if (!wanted) return undefined;
    const reading = new AbortController();
    void read(reading.signal);
    return () => reading.abort();
  }, [wanted]);

  useCommands(STREAM_KEYS, {
    "read-all-names": isPartial && wanted !== "all" && (() => setWanted("all")),
    "stop-search": wanted === "all" && (() => setWanted(undefined)),
  });
  return {
    progress: wanted && progress,
    readPage: () => isPartial && setWanted(wanted ?? "page"),
  };
}
