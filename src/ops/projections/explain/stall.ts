import type { BackendInfo } from "../../../model/backend.ts";
import {
  isLoading,
  isStopping,
  isUnknownStatus,
  type ProjectionStatus,
} from "../../../model/projections/projection-status.ts";
import { RESTART_SUBSYSTEM } from "../../../model/projections/stuck.ts";
import { STALL_MS } from "../stall-detector.ts";
import { v2StallFinding } from "./engine-v2.ts";
import { type Finding, warning } from "./finding.ts";
import { staleIndexFinding } from "./inputs.ts";

export const REPEATED_VERSION_FINDING: Finding = warning(
  "wedged",
  "The server has written one of its versions twice, so no command on it will complete.",
  ...RESTART_SUBSYSTEM,
);

export function stallFinding(projection: ProjectionStatus, engine: BackendInfo["engine"]): Finding {
  const { status, stateReason, staleIndex, unattended } = projection;
  if (isUnknownStatus(status)) {
    const message = `Its status is "${status}", which estui does not know, so it cannot tell whether it runs.`;
    return warning("unknown-status", message, "Look for its name in the server's log.");
  }
  if (projection.v2 && projection.fault && !isStopping(status)) return v2StallFinding(projection, projection.fault);
  if (isLoading(status) || (isStopping(status) && engine === "server")) {
    const message = `It stays at ${status}. It handles no events, and commands on it may time out.`;
    return warning("wedged", message, ...RESTART_SUBSYSTEM);
  }
  if (stateReason)
    return warning("stalled", `It is blocked: ${stateReason}`, "Remove the cause. It then continues automatically.");
  if (staleIndex && !unattended) return staleIndexFinding(staleIndex);
  if (engine === "none") {
    const advice = "They run while the console, estui serve, estui tail or estui projection wait does.";
    return warning("unattended", "No process is running projections.", advice);
  }
  return warning(
    "stalled",
    `Input is waiting, and the position has not moved for ${STALL_MS / 1_000} seconds.`,
    "Stop and start it.",
    { purpose: "If others are stalled too", action: { kind: "restart-subsystem" } },
  );
}
