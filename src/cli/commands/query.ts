import type { Command } from "commander";
import type { Input } from "../../model/projections/definition.ts";
import type { PartitionState } from "../../model/projections/projections.ts";
import { visibleText } from "../../model/text/text.ts";
import { readExpectation } from "../../ops/testing/expectation.ts";
import {
  assertReadingFlagsHaveFile,
  EVENTS_OPTIONS_HEADING,
  type EventsFlags,
  openEventsFile,
} from "../files/events-file.ts";
import { assertStdinUsedOnce, toInputFile } from "../files/input-files.ts";
import { readProjectionFile } from "../files/projection-file.ts";
import { type Flags, flagsOf } from "../flags/flags.ts";
import { addReadingOptions } from "../flags/reading-flags.ts";
import { formatExamples } from "../help.ts";
import { openBackend } from "../open-backend.ts";
import { paint } from "../output/colour.ts";
import { showEventsRead } from "../output/events.ts";
import { printExpectationResult } from "../output/expectation-result.ts";
import { toIndentedJsonLines, toJsonLine, toPartitionJson } from "../output/format.ts";
import { printLines, printLog, printNote, printWarning } from "../output/print.ts";
import { warnIfIndexIsStale } from "../stale-index-warning.ts";

interface QueryFlags extends EventsFlags {
  expect?: string;
}

const OUTPUT_BATCH_SIZE = 500;

function formatPartition(flags: Flags, { partition, state, result }: PartitionState): string[] {
  if (flags.json) return [toPartitionJson({ partition, state, result })];
  if (partition === "") return toIndentedJsonLines(result ?? "null");
  return [`${paint("cyan", visibleText(partition))}  ${visibleText(toJsonLine(result ?? "null"))}`];
}

async function runQuery(flags: Flags, path: string, queryFlags: QueryFlags): Promise<void> {
  const { events, expect } = queryFlags;
  assertReadingFlagsHaveFile(queryFlags);
  assertStdinUsedOnce({ "the projection": path, "the events": events, "the expectation": expect });
  // The compiler's warnings are ignored here, because the query reports them again.
  const { source } = await readProjectionFile(path, flags);
  const expectation = expect === undefined ? undefined : await readExpectation(toInputFile(expect));
  const backend = await (events === undefined ? openBackend(flags, "read") : openEventsFile(flags, events, queryFlags));
  const { streams } = backend;
  const { resultOfFold, query } = await import("../../ops/projections/query.ts");
  const options = {
    dialect: flags.engine.dialect,
    onLog: printLog,
    onWarning: printWarning,
    beforeReading: (inputs: Input[]) => warnIfIndexIsStale(backend, inputs),
    onProgress: showEventsRead,
  };
  if (expectation) {
    const keepsEmits = expectation.emits !== undefined;
    return printExpectationResult(flags, expectation, await resultOfFold(streams, source, { ...options, keepsEmits }));
  }

  const lines: string[] = [];
  let isEmpty = true;
  for await (const partition of query(streams, source, options)) {
    isEmpty = false;
    for (const line of formatPartition(flags, partition)) lines.push(line);
    if (lines.length >= OUTPUT_BATCH_SIZE) await printLines(lines.splice(0));
  }
  await printLines(lines);
  if (isEmpty) printNote("The projection handled no event, so it has no result.");
}

export function addQueryCommand(program: Command): void {
  const query = program
    .command("query")
    .description("fold a projection to the end and print its result, writing nothing")
    .argument("<file>", "the projection's source; - is standard input")
    .option("--events <file>", "fold the events of this JSON or CSV file, not those of the store")
    .option("--expect <file>", "compare the outcome with this file, and exit 1 if they differ")
    .addHelpText(
      "after",
      formatExamples(
        "query revenue.js",
        "query revenue.js --events events.ndjson --json",
        "query revenue.js --events events.ndjson --expect expect.ndjson",
      ),
    )
    .action((path: string, options: QueryFlags, command: Command) => runQuery(flagsOf(command), path, options));
  addReadingOptions(query.optionsGroup(EVENTS_OPTIONS_HEADING));
}
