import type { Command } from "commander";
import type { Backend } from "../../../model/backend.ts";
import type { LogLine } from "../../../model/projections/projections.ts";
import { formatCount } from "../../../model/text/quantities.ts";
import { emittedPages } from "../../../ops/pages.ts";
import { type Flags, flagsOf } from "../../flags/flags.ts";
import { formatExamples } from "../../help.ts";
import type { Colour } from "../../output/colour.ts";
import { formatIsoTime } from "../../output/format.ts";
import { printNote } from "../../output/print.ts";
import { printTable } from "../../output/table.ts";
import { openUpToDate } from "./catch-up.ts";

const LEVEL_COLOURS: Record<LogLine["level"], Colour | undefined> = {
  log: undefined,
  info: "dim",
  warning: "yellow",
  error: "red",
};

function addListingCommand(
  projection: Command,
  commandName: string,
  description: string,
  print: (flags: Flags, backend: Backend, name: string) => Promise<void>,
): void {
  projection
    .command(`${commandName} <name>`)
    .description(description)
    .addHelpText(
      "after",
      formatExamples(`projection ${commandName} devices`, `projection ${commandName} devices --json`),
    )
    .action(async (name: string, _options: unknown, command: Command) => {
      const flags = flagsOf(command);
      await print(flags, await openUpToDate(flags, name), name);
    });
}

export function addEmittedCommand(projection: Command): void {
  addListingCommand(
    projection,
    "emitted",
    "list the streams that a projection has written to",
    async (flags, backend, name) => {
      await printTable(flags, emittedPages(backend.projections, name), {
        columns: [
          { title: "STREAM", text: (row) => row.stream },
          { title: "EVENTS", text: (row) => formatCount(row.events), alignRight: true },
          { title: "LAST WRITE", text: (row) => formatIsoTime(row.lastWrite) },
          { title: "TRACKED", text: (row) => (row.tracked ? "yes" : "no") },
        ],
        json: (row) => JSON.stringify({ ...row, lastWrite: formatIsoTime(row.lastWrite) }),
        emptyMessage: `"${name}" has emitted nothing.`,
      });
      const limitation = (await backend.info()).unavailable["list-every-emitted"];
      if (limitation !== undefined) printNote(limitation);
    },
  );
}

export function addLogCommand(projection: Command): void {
  addListingCommand(
    projection,
    "log",
    "print what a projection and the engine have logged",
    async (flags, { projections }, name) =>
      printTable(flags, [await projections.log(name)], {
        columns: [
          { title: "TIME", text: (row) => formatIsoTime(row.time) },
          { title: "LEVEL", text: (row) => row.level, colour: (row) => LEVEL_COLOURS[row.level] },
          { title: "TEXT", text: (row) => row.text, wraps: true },
        ],
        json: (row) => JSON.stringify({ ...row, time: formatIsoTime(row.time) }),
        emptyMessage: `"${name}" has logged nothing.`,
      }),
  );
}
