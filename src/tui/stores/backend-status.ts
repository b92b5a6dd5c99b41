import type { Backend, BackendInfo } from "../../model/backend.ts";
import { memoizeByOwner } from "./memoize-by-owner.ts";
import { Poll } from "./poll.ts";
import { NO_RATE, type Rate, RateMeter } from "./rate-meter.ts";

export interface BackendStatus extends BackendInfo {
  /** How fast events are appended. */
  rate: Rate;
}

/** Returns the shared store that polls the backend's `info`. */
export const backendStatusStore = memoizeByOwner((backend: Backend): Poll<BackendStatus> => {
  const meter = new RateMeter();
  return new Poll(async () => {
    const info = await backend.info();
    return { ...info, rate: info.events === null ? NO_RATE : meter.record(info.events) };
  });
});
