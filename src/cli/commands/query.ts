import type { Command } from "commander";
import type { PartitionState, Streams } from "../../model/backend.ts";
import { EstuiError } from "../../model/errors.ts";
import { visibleText } from "../../model/text.ts";
import { checkImport, importEvents } from "../../ops/import/import-events.ts";
import { type Flags, flagsOf } from "../flags.ts";
import { examples } from "../help.ts";
import { rereadableFile, STDIN } from "../input-files.ts";
import { openBackend, openScratchBackend } from "../open-backend.ts";
import { paint } from "../output/colour.ts";
import { indentedJson, jsonLine, partitionJson } from "../output/format.ts";
import { printLines, printLog, printNote, printWarning } from "../output/print.ts";
import { readProjectionFile } from "../projection-file.ts";

const LINES_A_WRITE = 500;

async function streamsOfFile(flags: Flags, path: string): Promise<Streams> {
  const files = [await rereadableFile(path)];
  (await checkImport(files, {})).warnings.forEach(printWarning);
  const { streams } = await openScratchBackend(flags);
  await importEvents(streams, files);
  return streams;
}

function linesOf(flags: Flags, { partition, state, result }: PartitionState): string[] {
  if (flags.json) return [partitionJson({ partition, state, result })];
  if (partition === "") return indentedJson(result ?? "null");
  return [`${paint("cyan", visibleText(partition))}  ${visibleText(jsonLine(result ?? "null"))}`];
}

async function runQuery(flags: Flags, path: string, events: string | undefined): Promise<void> {
  if (path === STDIN && events === STDIN) {
    throw new EstuiError("invalid", "Standard input can hold the projection or the events, not both. Name a file.");
  }
  // Its warnings come again from the query itself.
  const { source } = await readProjectionFile(path, flags);
  const streams =
    events === undefined ? (await openBackend(flags, "look")).streams : await streamsOfFile(flags, events);
  const { query } = await import("../../ops/query.ts");
  const options = { dialect: flags.engine.dialect, onLog: printLog, onWarning: printWarning };

  const lines: string[] = [];
  let isEmpty = true;
  for await (const partition of query(streams, source, options)) {
    isEmpty = false;
    for (const line of linesOf(flags, partition)) lines.push(line);
    if (lines.length >= LINES_A_WRITE) await printLines(lines.splice(0));
  }
  await printLines(lines);
  if (isEmpty) printNote("The projection handled no event, so it has no result.");
}

export function addQuery(program: Command): void {
  program
    .command("query")
    .description("fold a projection to the end and print its result, writing nothing")
    .argument("<file>", "the projection's source; - is standard input")
    .option("--events <file>", "fold the events of this NDJSON file, not those of the store")
    .addHelpText("after", examples("query revenue.js", "query revenue.js --events events.ndjson --json"))
    .action((path: string, { events }: { events?: string }, command: Command) =>
      runQuery(flagsOf(command), path, events),
    );
}
