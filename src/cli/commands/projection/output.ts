import type { Command } from "commander";
import type { Backend } from "../../../model/backend.ts";
import { EstuiError } from "../../../model/errors.ts";
import type { LogLine } from "../../../model/projections/projections.ts";
import { formatCount } from "../../../model/text/quantities.ts";
import { emittedPages } from "../../../ops/pages.ts";
import { unlessUnavailable } from "../../../ops/unless-unavailable.ts";
import { type Flags, flagsOf } from "../../flags/flags.ts";
import { examples } from "../../help.ts";
import type { Colour } from "../../output/colour.ts";
import { timeText } from "../../output/format.ts";
import { printJson, printNote } from "../../output/print.ts";
import { printTable } from "../../output/table.ts";
import { openUpToDate } from "./wait.ts";

const LEVEL_COLOURS: Record<LogLine["level"], Colour | undefined> = {
  log: undefined,
  info: "dim",
  warning: "yellow",
  error: "red",
};

/** What is printed where a projection has no value yet. A server answers the same for a state. */
const ABSENT = { state: "{}", result: "null" };

async function printValue(flags: Flags, what: "state" | "result", name: string, partition = ""): Promise<void> {
  const { projections } = await openUpToDate(flags, name);
  const value = await projections[what](name, partition);
  if (value === undefined && partition !== "" && (await projections.state(name, partition)) === undefined) {
    throw new EstuiError(
      "not-found",
      `"${name}" has no partition "${partition}". List them with estui projection partitions.`,
    );
  }
  await printJson(flags, value ?? ABSENT[what]);
  if (value !== undefined || partition !== "") return;
  const { partitioning = "none" } = (await unlessUnavailable(projections.definition(name))) ?? {};
  if (partitioning !== "none") printNote(`"${name}" keeps a ${what} for each partition. Choose one with --partition.`);
}

function addValue(projection: Command, what: "state" | "result", description: string): void {
  projection
    .command(`${what} <name>`)
    .description(description)
    .option("--partition <key>", "of this partition, not of the root")
    .addHelpText("after", examples(`projection ${what} revenue`, `projection ${what} devices --partition device-7`))
    .action((name: string, { partition }: { partition?: string }, command: Command) =>
      printValue(flagsOf(command), what, name, partition),
    );
}

export function addState(projection: Command): void {
  addValue(projection, "state", "bring a projection up to date and print its state");
}

export function addResult(projection: Command): void {
  addValue(projection, "result", "bring a projection up to date and print its state after transformBy and filterBy");
}

function addListing(
  projection: Command,
  what: string,
  description: string,
  print: (flags: Flags, backend: Backend, name: string) => Promise<void>,
): void {
  projection
    .command(`${what} <name>`)
    .description(description)
    .addHelpText("after", examples(`projection ${what} devices`, `projection ${what} devices --json`))
    .action(async (name: string, _options: unknown, command: Command) => {
      const flags = flagsOf(command);
      await print(flags, await openUpToDate(flags, name), name);
    });
}

export function addEmitted(projection: Command): void {
  addListing(
    projection,
    "emitted",
    "list the streams that a projection has written to",
    async (flags, backend, name) => {
      await printTable(flags, emittedPages(backend.projections, name), {
        columns: [
          { title: "STREAM", text: (row) => row.stream },
          { title: "EVENTS", text: (row) => formatCount(row.events), alignRight: true },
          { title: "LAST WRITE", text: (row) => timeText(row.lastWrite) },
          { title: "TRACKED", text: (row) => (row.tracked ? "yes" : "no") },
        ],
        json: (row) => JSON.stringify({ ...row, lastWrite: timeText(row.lastWrite) }),
        empty: `"${name}" has emitted nothing.`,
      });
      const shortfall = (await backend.info()).unavailable["list-every-emitted"];
      if (shortfall !== undefined) printNote(shortfall);
    },
  );
}

export function addLog(projection: Command): void {
  addListing(
    projection,
    "log",
    "print what a projection and the engine have logged",
    async (flags, { projections }, name) =>
      printTable(flags, [await projections.log(name)], {
        columns: [
          { title: "TIME", text: (row) => timeText(row.time) },
          { title: "LEVEL", text: (row) => row.level, colour: (row) => LEVEL_COLOURS[row.level] },
          { title: "TEXT", text: (row) => row.text, isProse: true },
        ],
        json: (row) => JSON.stringify({ ...row, time: timeText(row.time) }),
        empty: `"${name}" has logged nothing.`,
      }),
  );
}
