import { faultText } from "../../model/projections/projection-status.ts";
import { eventJson } from "../../model/streams/event-json.ts";
import { addressOf } from "../../model/streams/events.ts";
import { bytesOf, visibleText } from "../../model/text/text.ts";
import { SKIP_REASONS, type Step, type SteppedEvent } from "../../ops/debugger/step.ts";
import { emitJson } from "../../ops/testing/emit-json.ts";
import { paint } from "./colour.ts";
import { jsonLine } from "./format.ts";

/** As `read` prints it, less the position, which a projection is not told. */
function steppedEventJson({ body, metadata, ...rest }: SteppedEvent): string {
  const event = { ...rest, position: 0, data: bytesOf(body), metadata: bytesOf(metadata) };
  return eventJson({ event }).replace(',"position":"0"', "");
}

function statesMembers({ before = "null", after = "null" }: Pick<Step, "before" | "after">): string {
  return `"before":${jsonLine(before)},"after":${jsonLine(after)}`;
}

export function stepJson(step: Step): string {
  const emitted = step.outputs.flatMap((output) => (output.kind === "emit" ? [emitJson(output)] : []));
  const results = step.outputs.flatMap((output) =>
    output.kind === "result"
      ? [`{"partition":${JSON.stringify(output.partition)},"result":${jsonLine(output.result ?? "null")}}`]
      : [],
  );
  const members = [
    `"index":${step.index}`,
    `"event":${steppedEventJson(step.event)}`,
    `"handler":${JSON.stringify(step.handler?.name ?? null)}`,
    `"partition":${JSON.stringify(step.partition ?? null)}`,
    statesMembers(step),
    `"emitted":[${emitted.join(",")}]`,
    `"logs":${JSON.stringify(step.logs)}`,
  ];
  if (results.length > 0) members.push(`"results":[${results.join(",")}]`);
  if (step.shared) members.push(`"shared":{${statesMembers(step.shared)}}`);
  if (step.skipped) members.push(`"skipped":"${step.skipped}"`);
  if (step.fault) members.push(`"error":${JSON.stringify(faultText(step.fault))}`);
  return `{${members.join(",")}}`;
}

function effectText({ skipped, fault, partition, after = "null" }: Step): string {
  if (fault) return paint("red", "faulted");
  if (skipped) return paint("dim", `skipped: ${SKIP_REASONS[skipped]}`);
  return visibleText(`${partition ? `[${partition}] ` : ""}${jsonLine(after)}`);
}

export function stepLines(step: Step): string[] {
  const { event, outputs, logs } = step;
  const details = [
    ...outputs.flatMap((output) =>
      output.kind === "emit" ? [`emit ${output.stream} ${output.type} ${output.data}`] : [],
    ),
    ...logs.map((text) => `log ${text}`),
  ];
  return [
    [paint("cyan", visibleText(addressOf(event))), paint("bold", visibleText(event.type)), effectText(step)].join("  "),
    ...details.map((text) => `  ${visibleText(text)}`),
  ];
}
