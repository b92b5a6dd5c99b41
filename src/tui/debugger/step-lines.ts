import { countOf } from "../../model/text/quantities.ts";
import { type LinePause, type Output, SKIP_REASONS, type Step } from "../../ops/debugger/step.ts";
import { fieldLines, heading } from "../documents/document.ts";
import { stateDiff } from "../documents/state-diff.ts";
import { type Line, span } from "../text/line.ts";
import { colourJson } from "../text/syntax.ts";
import { paragraphLines } from "../text/wrap.ts";

const MAX_VALUE_LENGTH = 2_000;

const toJsonLine = (text: string): Line => colourJson(text.slice(0, MAX_VALUE_LENGTH));

export function faultLines(message: string, width: number): Line[] {
  return paragraphLines(message.slice(0, MAX_VALUE_LENGTH), "bad", width, [span("✕ ", "alarm")]);
}

function outputLines(output: Output): Line[] {
  if (output.kind === "partition") return [];
  if (output.kind === "result") return [[span("result ", "muted"), ...toJsonLine(output.result ?? "removed")]];
  const target = span(output.stream, "strong");
  if (output.type === "$>") return [[span("link ", "muted"), span(`${output.data} → `), target]];
  const texts = [output.data, output.metadata].flatMap((text) => (text ? [[span("  "), ...toJsonLine(text)]] : []));
  return [[span("emit ", "muted"), span(`${output.type} → `), target], ...texts];
}

function changeLines(title: string, { before, after }: Pick<Step, "before" | "after">): Line[] {
  if (before === after) return [heading(title, after === undefined ? "none" : "unchanged")];
  return [heading(title, "- before  + after"), ...stateDiff(before, after)];
}

function section(title: string, remark: string, lines: Line[]): Line[] {
  return lines.length === 0 ? [] : [heading(title, remark), ...lines];
}

/** Describes what a step did, with the most important first: its fault, state changes, outputs and log lines. */
export function stepDetailLines(step: Step, width: number): Line[] {
  const { fault, skipped, partition, shared, outputs, logs } = step;
  if (skipped) return paragraphLines(`Skipped: ${SKIP_REASONS[skipped]}.`, "warning", width);
  const logged = logs.flatMap((text) => paragraphLines(text.slice(0, MAX_VALUE_LENGTH), "plain", width));
  return [
    ...(fault ? faultLines(fault.message, width) : []),
    ...(partition ? fieldLines([["Partition", partition]]) : []),
    ...(fault ? [] : changeLines("State", step)),
    ...(shared && !fault ? changeLines("Shared state", shared) : []),
    ...section("Output", "not written", outputs.flatMap(outputLines)),
    ...section("Log", countOf(logs.length, "line"), logged),
  ];
}

/** Lists the variables and the call stack of a paused handler. */
export function pauseLines({ stack, variables }: LinePause): Line[] {
  const inScope = (scopeName: string): Line[] =>
    variables
      .filter(({ scope }) => scope === scopeName)
      .map(({ name, value }) => [span(name, "key"), span(` ${value}`)]);
  return [
    ...section("Local", "", inScope("local")),
    ...section("Outer", "", inScope("outer")),
    ...section(
      "Stack",
      "innermost first",
      stack.map((name) => [span(name || "(anonymous)")]),
    ),
  ];
}
