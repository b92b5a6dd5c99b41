import { EstuiError } from "../../model/errors.ts";
import { countOf } from "../../model/text/quantities.ts";
import { visibleText } from "../../model/text/text.ts";
import type { Outcome } from "../../ops/projections/query.ts";
import { type Mismatch, mismatchesOf } from "../../ops/testing/compare.ts";
import type { Expectation } from "../../ops/testing/expectation.ts";
import { valueText } from "../../ops/testing/value.ts";
import type { Flags } from "../flags/flags.ts";
import { paint } from "./colour.ts";
import { printLines } from "./print.ts";

const MOST_SHOWN = 50;

function mismatchJson({ expected, actual, ...place }: Mismatch): string {
  const sides = Object.entries({ expected, actual }).map(([key, value]) => value && `,"${key}":${valueText(value)}`);
  return `${JSON.stringify(place).slice(0, -1)}${sides.join("")}}`;
}

function subjectOf({ partition, emit }: Mismatch): string {
  if (emit !== undefined) return `emit ${emit}`;
  if (partition === undefined) return "";
  return partition === "" ? "root" : `partition ${JSON.stringify(partition)}`;
}

/** Two spellings of one accented letter would look the same, so those are shown as escapes. */
function sideTexts({ expected, actual }: Mismatch): string[] {
  const texts = [expected, actual].map((value) => (value === undefined ? "(none)" : valueText(value)));
  if (texts[0]?.normalize() !== texts[1]?.normalize()) return texts.map(visibleText);
  return texts.map((text) =>
    text.replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`),
  );
}

function mismatchLines(mismatch: Mismatch): string[] {
  const [expected, actual] = sideTexts(mismatch);
  return [
    paint("bold", visibleText([subjectOf(mismatch), mismatch.path].filter(Boolean).join(": "))),
    paint("red", `  - expected  ${expected}`),
    paint("green", `  + actual    ${actual}`),
  ];
}

/** Names what was not compared too, so that nobody takes a pass for more than it is. */
function passText({ partitions, emits, error }: Expectation): string {
  const parts = [
    partitions ? countOf(partitions.size, "partition") : "states not compared",
    emits ? countOf(emits.length, "emit") : "emits not compared",
    ...(error === undefined ? [] : ["the fault"]),
  ];
  return `As expected: ${parts.join(", ")}.`;
}

/** Prints how an outcome differs from what was expected, and fails if it does. */
export async function printVerdict({ json }: Flags, expectation: Expectation, outcome: Outcome): Promise<void> {
  const mismatches = [...mismatchesOf(expectation, outcome)];
  if (mismatches.length === 0) return printLines(json ? [] : [passText(expectation)]);
  await printLines(json ? mismatches.map(mismatchJson) : mismatches.slice(0, MOST_SHOWN).flatMap(mismatchLines));
  const rest = !json && mismatches.length > MOST_SHOWN ? ` These are the first ${MOST_SHOWN}; --json gives all.` : "";
  throw new EstuiError("failed", `The outcome is not as expected: ${countOf(mismatches.length, "difference")}.${rest}`);
}
