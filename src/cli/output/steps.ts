import { faultText } from "../../model/projections/projection-status.ts";
import { eventJson } from "../../model/streams/event-json.ts";
import { addressOf } from "../../model/streams/events.ts";
import { bytesOf, visibleText } from "../../model/text/text.ts";
import { SKIP_REASONS, type Step, type SteppedEvent } from "../../ops/debugger/step.ts";
import { emitJson } from "../../ops/testing/emit-json.ts";
import { paint } from "./colour.ts";
import { toJsonLine } from "./format.ts";

/** Formats the event as `read --json` does, but without the position, which a projection does not receive. */
function toSteppedEventJson({ body, metadata, ...rest }: SteppedEvent): string {
  const event = { ...rest, position: 0, data: bytesOf(body), metadata: bytesOf(metadata) };
  return eventJson({ event }).replace(',"position":"0"', "");
}

function formatStateMembers({ before = "null", after = "null" }: Pick<Step, "before" | "after">): string {
  return `"before":${toJsonLine(before)},"after":${toJsonLine(after)}`;
}

export function toStepJson(step: Step): string {
  const emitted = step.outputs.flatMap((output) => (output.kind === "emit" ? [emitJson(output)] : []));
  const results = step.outputs.flatMap((output) =>
    output.kind === "result"
      ? [`{"partition":${JSON.stringify(output.partition)},"result":${toJsonLine(output.result ?? "null")}}`]
      : [],
  );
  const members = [
    `"index":${step.index}`,
    `"event":${toSteppedEventJson(step.event)}`,
    `"handler":${JSON.stringify(step.handler?.name ?? null)}`,
    `"partition":${JSON.stringify(step.partition ?? null)}`,
    formatStateMembers(step),
    `"emitted":[${emitted.join(",")}]`,
    `"logs":${JSON.stringify(step.logs)}`,
  ];
  if (results.length > 0) members.push(`"results":[${results.join(",")}]`);
  if (step.shared) members.push(`"shared":{${formatStateMembers(step.shared)}}`);
  if (step.skipped) members.push(`"skipped":"${step.skipped}"`);
  if (step.fault) members.push(`"error":${JSON.stringify(faultText(step.fault))}`);
  return `{${members.join(",")}}`;
}

function formatStepEffect({ skipped, fault, partition, after = "null" }: Step): string {
  if (fault) return paint("red", "faulted");
  if (skipped) return paint("dim", `skipped: ${SKIP_REASONS[skipped]}`);
  return visibleText(`${partition ? `[${partition}] ` : ""}${toJsonLine(after)}`);
}

export function formatStep(step: Step): string[] {
  const { event, outputs, logs } = step;
  const details = [
    ...outputs.flatMap((output) =>
      output.kind === "emit" ? [`emit ${output.stream} ${output.type} ${output.data}`] : [],
    ),
    ...logs.map((text) => `log ${text}`),
  ];
  return [
    [paint("cyan", visibleText(addressOf(event))), paint("bold", visibleText(event.type)), formatStepEffect(step)].join(
      "  ",
    ),
    ...details.map((text) => `  ${visibleText(text)}`),
  ];
}
