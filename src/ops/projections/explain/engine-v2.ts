import type { AdviceStep } from "../../../model/advice.ts";
import type { Backend } from "../../../model/backend.ts";
import { membersOf } from "../../../model/json.ts";
import { ENGINE_IGNORED_MESSAGE } from "../../../model/projections/engine-choice.ts";
import { type Fault, faultText, type ProjectionStatus, phaseOf } from "../../../model/projections/projection-status.ts";
import { readRecords } from "../../../model/projections/v2-checkpoint.ts";
import { projectionStream } from "../../../model/streams/stream-names.ts";
import { textOf } from "../../../model/text/text.ts";
import { unlessUnavailable } from "../../unless-unavailable.ts";
import { type Finding, note, warning } from "./finding.ts";

const MAX_DEFINITIONS_READ = 500;

/** Describes a projection that V2 reports as running although its handler has thrown. */
export function v2StallFinding({ name: projection, v2 }: ProjectionStatus, fault: Fault): Finding {
  const remedy: AdviceStep = v2?.cannotStop
    ? "Too many events wait for it to be stopped or updated. Fix the source, and create it again under another name."
    : {
        purpose: "Fix the source before 256 more events arrive, after which V2 cannot update it",
        action: { kind: "update", projection },
      };
  return {
    code: "v2-handler-threw",
    severity: "fault",
    message: `Engine V2 still reports "${projection}" as running, but folded here from its checkpoint it fails: ${faultText(fault)}.`,
    advice: [{ action: { kind: "debug-fault", projection } }, remedy],
  };
}

async function leftoverFindings({ streams }: Backend, name: string): Promise<Finding[]> {
  const options = { backwards: true, count: MAX_DEFINITIONS_READ };
  const records = (await unlessUnavailable(readRecords(streams, projectionStream(name), options))) ?? [];
  const definitions = records.map(({ data }) => membersOf(textOf(data)));
  if (!definitions.some(({ deleted, engineVersion }) => deleted === true && engineVersion === 2)) return [];
  const message =
    "A V2 projection of this name was deleted. Any state that it saved is still there, and this one continues from it.";
  return [warning("v2-leftover-state", message, "For a clean start, create the projection under a new name.")];
}

/** Says why a running V2 projection may have a fault that was not found. Returns undefined if it cannot have one. */
export function hiddenFaultText({ name, status, v2 }: ProjectionStatus): string | undefined {
  if (!v2 || phaseOf(status) !== "running" || v2.faultSearch === "done") return undefined;
  const cause =
    v2.faultSearch === "running" ? "folding its events here has not finished" : "only $admins may read its checkpoint";
  return `Engine V2 would report "${name}" as running even if its handler had thrown. That is not ruled out, as ${cause}.`;
}

/** `replayFault` is where a replay from the first event faulted, if it did. */
export function uncheckedFindings(status: ProjectionStatus, replayFault?: Fault): Finding[] {
  const message = hiddenFaultText(status);
  if (message === undefined) return [];
  const advice = { purpose: "Replay every event", action: { kind: "debug", projection: status.name } } as const;
  if (!replayFault) return [note("v2-fault-unchecked", message, advice)];
  const replay = `Folded here from the first event, it fails: ${faultText(replayFault)}.`;
  return [warning("v2-fault-unchecked", `${message} ${replay}`, advice)];
}

/** Finds the traps of engine V2 that depend on the live projection. Those of its source are portability checks. */
export async function engineV2Findings(
  backend: Backend,
  status: ProjectionStatus,
  replayFault?: Fault,
): Promise<Finding[]> {
  if (status.engineIgnored) return [note("v2-not-run-here", ENGINE_IGNORED_MESSAGE, "Try it on a server.")];
  if (!status.v2) return [];
  return [...uncheckedFindings(status, replayFault), ...(await leftoverFindings(backend, status.name))];
}

/** Replaces any advice to reset the projection, which V2 cannot do. */
export function withoutResetAdvice(finding: Finding): Finding {
  const advice = finding.advice.map((step) =>
    typeof step !== "string" && step.action.kind === "update-and-reset"
      ? `${step.purpose ?? "Change the source"}, and create the projection again under a new name.`
      : step,
  );
  return { ...finding, advice };
}
