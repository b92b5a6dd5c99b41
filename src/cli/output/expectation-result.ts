import { EstuiError } from "../../model/errors.ts";
import { countOf } from "../../model/text/quantities.ts";
import { visibleText } from "../../model/text/text.ts";
import type { QueryResult } from "../../ops/projections/query.ts";
import { type Mismatch, mismatchesOf } from "../../ops/testing/compare.ts";
import type { Expectation } from "../../ops/testing/expectation.ts";
import { valueText } from "../../ops/testing/value.ts";
import type { Flags } from "../flags/flags.ts";
import { paint } from "./colour.ts";
import { printLines } from "./print.ts";

const MAX_MISMATCHES_SHOWN = 50;

function toMismatchJson({ expected, actual, ...location }: Mismatch): string {
  const sides = Object.entries({ expected, actual }).map(([key, value]) => value && `,"${key}":${valueText(value)}`);
  return `${JSON.stringify(location).slice(0, -1)}${sides.join("")}}`;
}

function describeMismatchLocation({ partition, emit }: Mismatch): string {
  if (emit !== undefined) return `emit ${emit}`;
  if (partition === undefined) return "";
  return partition === "" ? "root" : `partition ${JSON.stringify(partition)}`;
}

/** Values that differ only in Unicode normalisation would look the same, so they are shown with escapes. */
function formatExpectedAndActual({ expected, actual }: Mismatch): string[] {
  const texts = [expected, actual].map((value) => (value === undefined ? "(none)" : valueText(value)));
  if (texts[0]?.normalize() !== texts[1]?.normalize()) return texts.map(visibleText);
  return texts.map((text) =>
    text.replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`),
  );
}

function formatMismatch(mismatch: Mismatch): string[] {
  const [expected, actual] = formatExpectedAndActual(mismatch);
  return [
    paint("bold", visibleText([describeMismatchLocation(mismatch), mismatch.path].filter(Boolean).join(": "))),
    paint("red", `  - expected  ${expected}`),
    paint("green", `  + actual    ${actual}`),
  ];
}

/** The message also says what was not compared, so that a pass does not appear to prove more than it does. */
function formatPassMessage({ partitions, emits, error }: Expectation): string {
  const parts = [
    partitions ? countOf(partitions.size, "partition") : "states not compared",
    emits ? countOf(emits.length, "emit") : "emits not compared",
    ...(error === undefined ? [] : ["the fault"]),
  ];
  return `As expected: ${parts.join(", ")}.`;
}

/** Compares a query's outcome with the expectation and prints the result. Throws if they differ. */
export async function printExpectationResult(
  { json }: Flags,
  expectation: Expectation,
  outcome: QueryResult,
): Promise<void> {
  const mismatches = [...mismatchesOf(expectation, outcome)];
  if (mismatches.length === 0) return printLines(json ? [] : [formatPassMessage(expectation)]);
  await printLines(
    json ? mismatches.map(toMismatchJson) : mismatches.slice(0, MAX_MISMATCHES_SHOWN).flatMap(formatMismatch),
  );
  const truncationNote =
    !json && mismatches.length > MAX_MISMATCHES_SHOWN
      ? ` These are the first ${MAX_MISMATCHES_SHOWN}; --json gives all.`
      : "";
  throw new EstuiError(
    "failed",
    `The outcome is not as expected: ${countOf(mismatches.length, "difference")}.${truncationNote}`,
  );
}
