import type { Command } from "commander";
import type { Projections } from "../../../model/backend.ts";
import { type Health, healthOf, isSystemProjection, type ProjectionStatus } from "../../../model/projection-status.ts";
import { countOf, formatCount } from "../../../model/quantities.ts";
import { type Flags, flagsOf } from "../../flags.ts";
import { examples } from "../../help.ts";
import { openBackend } from "../../open-backend.ts";
import type { Colour } from "../../output/colour.ts";
import { visibleLines } from "../../output/format.ts";
import { printLines, printNote, printOutcome, printText } from "../../output/print.ts";
import { printFields, printTable } from "../../output/table.ts";

const HEALTH_COLOURS: Record<Health, Colour> = {
  "caught-up": "green",
  "catching-up": "cyan",
  stalled: "yellow",
  stopped: "dim",
  faulted: "red",
  completed: "green",
};

const UNATTENDED = "No process is running projections. The console, estui tail and estui projection wait do.";

export function statusValue(projection: ProjectionStatus): object {
  return { ...projection, health: healthOf(projection) };
}

/** Says what was done to a projection, or with `--json` gives its status afterwards. */
export async function printChange(flags: Flags, projections: Projections, name: string, done: string): Promise<void> {
  await printOutcome(flags, `${done} "${name}".`, statusValue(await projections.status(name)));
}

function noteStalled(flags: Flags, projections: ProjectionStatus[]): void {
  if (!flags.json && projections.some((projection) => healthOf(projection) === "stalled")) printNote(UNATTENDED);
}

export function addList(projection: Command): void {
  projection
    .command("list")
    .description("list projections with their health and progress")
    .option("--all", "also list the system projections")
    .addHelpText("after", examples("projection list", "projection list --all --json"))
    .action(async ({ all }: { all?: true }, command: Command) => {
      const flags = flagsOf(command);
      const { projections } = await openBackend(flags, "look");
      const rows = (await projections.list({ withLag: true })).filter(({ name }) => all || !isSystemProjection(name));
      await printTable(flags, [rows], {
        columns: [
          { title: "NAME", text: (row) => row.name },
          { title: "HEALTH", text: healthOf, colour: (row) => HEALTH_COLOURS[healthOf(row)] },
          { title: "PROGRESS", text: (row) => `${row.progress}%`, alignRight: true },
          { title: "LAG", text: (row) => (row.lag === null ? "?" : formatCount(row.lag)), alignRight: true },
          { title: "MODE", text: (row) => row.mode },
          { title: "STATUS", text: (row) => row.status },
        ],
        json: (row) => JSON.stringify(statusValue(row)),
        empty: "No projections yet. Add one with estui projection create NAME FILE.",
      });
      noteStalled(flags, rows);
    });
}

function printStatus(status: ProjectionStatus): Promise<void> {
  const waiting = status.writePendingEventsBeforeCheckpoint + status.writePendingEventsAfterCheckpoint;
  return printFields([
    ["Name", status.name],
    ["Health", healthOf(status)],
    ["Status", status.status],
    ["Reason", status.stateReason],
    ["Mode", status.mode],
    ["Progress", `${status.progress}%${status.lag ? `, ${countOf(status.lag, "event")} behind` : ""}`],
    ["Input", status.input?.streams.join(", ")],
    ["Position", status.position],
    ["Checkpoint", [status.lastCheckpoint, status.checkpointStatus].filter(Boolean).join(", ")],
    [
      "Handled",
      `${countOf(status.eventsProcessedAfterRestart, "event")} in ${formatCount(status.coreProcessingTime)} ms`,
    ],
    ["Reads", `${status.readsInProgress} in flight, ${countOf(status.bufferedEvents, "event")} buffered`],
    ["Writes", `${status.writesInProgress} in flight, ${countOf(waiting, "event")} waiting`],
    ["Partitions", `${formatCount(status.partitionsCached)} cached`],
    ["Version", `${status.version}, epoch ${status.epoch}`],
  ]);
}

export function addStatus(projection: Command): void {
  projection
    .command("status <name>")
    .description("show a projection's statistics, and why it faulted")
    .addHelpText("after", examples("projection status revenue", "projection status revenue --json"))
    .action(async (name: string, _options: unknown, command: Command) => {
      const flags = flagsOf(command);
      const status = await (await openBackend(flags, "look")).projections.status(name);
      await (flags.json ? printLines([JSON.stringify(statusValue(status))]) : printStatus(status));
      noteStalled(flags, [status]);
    });
}

export function addSource(projection: Command): void {
  projection
    .command("source <name>")
    .description("print a projection's source")
    .addHelpText("after", examples("projection source revenue > revenue.js"))
    .action(async (name: string, _options: unknown, command: Command) => {
      const flags = flagsOf(command);
      const source = await (await openBackend(flags, "look")).projections.source(name);
      if (flags.json) return printLines([JSON.stringify({ name, source })]);
      // A file must get the very same program, so only a terminal has control characters replaced.
      return process.stdout.isTTY ? printLines(visibleLines(source.trimEnd())) : printText(source);
    });
}
