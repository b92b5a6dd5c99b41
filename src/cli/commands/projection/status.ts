import type { Command } from "commander";
import { adviceAsCommands } from "../../../model/advice.ts";
import type { Backend } from "../../../model/backend.ts";
import { engineText } from "../../../model/projections/engine-choice.ts";
import {
  type Health,
  healthOf,
  isLagUpperBound,
  isSystemProjection,
  lagText,
  type ProjectionStatus,
  pendingWrites,
  reasonOf,
} from "../../../model/projections/projection-status.ts";
import { staleIndexText } from "../../../model/projections/stale-index.ts";
import { countOf, formatCount } from "../../../model/text/quantities.ts";
import { stallFinding } from "../../../ops/projections/explain/stall.ts";
import { measureRate, measureRates, type StatusWithRate } from "../../../ops/projections/measure-rate.ts";
import { type Flags, flagsOf } from "../../flags/flags.ts";
import { formatExamples } from "../../help.ts";
import { openBackend } from "../../open-backend.ts";
import type { Colour } from "../../output/colour.ts";
import { printLines, printNote } from "../../output/print.ts";
import { toStatusJson } from "../../output/projection-status.ts";
import { printFields, printTable } from "../../output/table.ts";
import { printHiddenFaultNote } from "./hidden-fault-note.ts";

const HEALTH_COLOURS: Record<Health, Colour> = {
  "caught-up": "green",
  "catching-up": "cyan",
  stalled: "yellow",
  stopped: "dim",
  faulted: "red",
  completed: "green",
};

const ENGINE_COLUMN = { title: "ENGINE", text: ({ engine }: ProjectionStatus): string => engine ?? "?" };

async function printStallNote(flags: Flags, backend: Backend, projections: ProjectionStatus[]): Promise<void> {
  const stalled = projections.find((projection) => healthOf(projection) === "stalled");
  if (flags.json || !stalled) return;
  const { message, advice } = stallFinding(stalled, (await backend.info()).engine);
  printNote(`${message} ${adviceAsCommands(advice)}`);
}

export function addListCommand(projection: Command): void {
  projection
    .command("list")
    .description("list projections with their health and progress")
    .option("--all", "also list the system projections")
    .addHelpText("after", formatExamples("projection list", "projection list --all --json"))
    .action(async ({ all }: { all?: true }, command: Command) => {
      const flags = flagsOf(command);
      const backend = await openBackend(flags, "read");
      const rows = await measureRates(async () =>
        (await backend.projections.list({ withLag: true })).filter(({ name }) => all || !isSystemProjection(name)),
      );
      await printTable(flags, [rows], {
        columns: [
          { title: "NAME", text: (row) => row.name },
          { title: "HEALTH", text: healthOf, colour: (row) => HEALTH_COLOURS[healthOf(row)] },
          { title: "PROGRESS", text: (row) => `${row.progress}%`, alignRight: true },
          {
            title: "LAG",
            text: (row) => (row.lag === null ? "?" : `${isLagUpperBound(row) ? "≤" : ""}${formatCount(row.lag)}`),
            alignRight: true,
          },
          { title: "MODE", text: (row) => row.mode },
          // Most stores have only V1, where the column would say nothing.
          ...(rows.some(({ engine }) => engine === "v2") ? [ENGINE_COLUMN] : []),
          { title: "STATUS", text: (row) => row.status },
        ],
        json: (row) => JSON.stringify(toStatusJson(row)),
        emptyMessage: "No projections yet. Add one with estui projection create NAME FILE.",
      });
      await printStallNote(flags, backend, rows);
      printHiddenFaultNote(flags, rows);
    });
}

function printStatus(status: StatusWithRate): Promise<void> {
  const pendingEvents = pendingWrites(status);
  return printFields([
    ["Name", status.name],
    ["Health", healthOf(status)],
    ["Status", status.status],
    ["Reason", reasonOf(status)],
    ["Mode", status.mode],
    ["Engine", engineText(status)],
    ["Progress", `${status.progress}%${status.lag ? `, ${lagText(status)} behind` : ""}`],
    ["Rate", status.rate === undefined ? undefined : `${countOf(status.rate, "event")} a second`],
    ["Time left", status.secondsLeft === undefined ? undefined : `about ${countOf(status.secondsLeft, "second")}`],
    ["Input", status.input?.streams.join(", ")],
    ["Index", status.staleIndex && staleIndexText(status.staleIndex)],
    ["Position", status.position],
    ["Checkpoint", [status.lastCheckpoint, status.checkpointStatus].filter(Boolean).join(", ")],
    [
      "Handled",
      `${countOf(status.eventsProcessedAfterRestart, "event")} in ${formatCount(status.coreProcessingTime)} ms`,
    ],
    ["Reads", `${status.readsInProgress} in flight, ${countOf(status.bufferedEvents, "event")} buffered`],
    ["Writes", `${status.writesInProgress} in flight, ${countOf(pendingEvents, "event")} waiting`],
    ["Partitions", `${formatCount(status.partitionsCached)} cached`],
    ["Version", `${status.version}, epoch ${status.epoch}`],
  ]);
}

export function addStatusCommand(projection: Command): void {
  projection
    .command("status <name>")
    .description("show a projection's statistics, and why it faulted")
    .addHelpText("after", formatExamples("projection status revenue", "projection status revenue --json"))
    .action(async (name: string, _options: unknown, command: Command) => {
      const flags = flagsOf(command);
      const backend = await openBackend(flags, "read");
      const status = await measureRate(backend.projections, name);
      await (flags.json ? printLines([JSON.stringify(toStatusJson(status))]) : printStatus(status));
      await printStallNote(flags, backend, [status]);
      printHiddenFaultNote(flags, [status]);
    });
}
