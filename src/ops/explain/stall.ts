import type { BackendInfo } from "../../model/backend.ts";
import type { ProjectionStatus } from "../../model/projection-status.ts";
import { STALL_MS } from "../movement.ts";
import { type Finding, warning } from "./finding.ts";

export function stallFinding({ stateReason }: ProjectionStatus, engine: BackendInfo["engine"]): Finding {
  if (engine === "none") {
    const remedy = "They run while the console, estui serve, estui tail or estui projection wait does.";
    return warning("unattended", "No process is running projections.", remedy);
  }
  if (stateReason)
    return warning("stalled", `It is held up: ${stateReason}`, "Remove the cause. It goes on by itself.");
  return warning(
    "stalled",
    `Input is waiting, and the position has not moved for ${STALL_MS / 1_000} seconds.`,
    "Stop and start it. If others are stalled too, run estui projection restart-subsystem.",
  );
}
