import type { Backend, BackendInfo } from "../../model/backend.ts";
import { Poll } from "./poll.ts";
import { NO_RATE, type Rate, RateMeter } from "./rate-meter.ts";
import { sharedBy } from "./store.ts";

export interface BackendStatus extends BackendInfo {
  /** How fast events are appended. */
  rate: Rate;
}

export const backendStatus = sharedBy((backend: Backend): Poll<BackendStatus> => {
  const meter = new RateMeter();
  return new Poll(async () => {
    const info = await backend.info();
    return { ...info, rate: info.events === null ? NO_RATE : meter.record(info.events) };
  });
});
