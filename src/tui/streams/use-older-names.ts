import { useEffect, useEffectEvent, useState } from "react";
import { formatCount } from "../../model/text/quantities.ts";
import { useAvailability } from "../contexts/availability.tsx";
import { useBackend } from "../contexts/backend.ts";
import { useMessages } from "../contexts/messages.ts";
import { useCommands } from "../hooks/use-commands.ts";
import { useStoreRunner } from "../hooks/use-live.ts";
import { STREAM_KEYS } from "./keys.ts";

export interface OlderNames {
  /** The progress to show. It is set only while names are being read. */
  progress?: string;
  /** Reads one more page of names, if there are any. */
  readPage(): void;
}

/** Reads the older stream names that a server's list omits: page by page as the user scrolls, or all of them on `S`. */
export function useOlderNames(): OlderNames {
  const { streams } = useBackend();
  const [messages, runner] = [useMessages(), useStoreRunner()];
  const isPartial = useAvailability().unavailable["list-every-stream"] !== undefined;
  const [requested, setRequested] = useState<"page" | "all">();
  const [progress, setProgress] = useState("searching…");

  const read = useEffectEvent(async (signal: AbortSignal) => {
    try {
      for (let isDone = false; !isDone; ) {
        const { read: count, total, isComplete } = await streams.readMoreNames();
        if (signal.aborted) return;
        setProgress(total === null ? `${formatCount(count)}…` : `${formatCount(count)} of ${formatCount(total)}`);
        if (isComplete && requested === "all") messages.add("done", "Every stream has been searched.");
        isDone = isComplete || requested === "page";
      }
    } catch (error) {
      messages.fail(error);
    }
    setRequested(undefined);
    runner.refreshAll();
  });
  useEffect(() => {
    if (!requested) return undefined;
    const reading = new AbortController();
    void read(reading.signal);
    return () => reading.abort();
  }, [requested]);

  useCommands(STREAM_KEYS, {
    "read-all-names": isPartial && requested !== "all" && (() => setRequested("all")),
    "stop-search": requested === "all" && (() => setRequested(undefined)),
  });
  return {
    progress: requested && progress,
    readPage: () => isPartial && setRequested(requested ?? "page"),
  };
}
