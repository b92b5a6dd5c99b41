import { formatRoughDuration } from "../../model/text/quantities.ts";
import { useClock } from "./use-clock.ts";

/** Returns the time that has passed since `time`, such as `12 s`, and keeps it current. */
export function useAge(time: number | undefined): string | undefined {
  const now = useClock(1_000, time !== undefined);
  return now === undefined || time === undefined ? undefined : formatRoughDuration(Math.max(1, (now - time) / 1_000));
}
