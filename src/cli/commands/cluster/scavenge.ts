import type { Command } from "commander";
import { describeProgress, type Scavenge, type ScavengeState } from "../../../model/cluster/scavenge.ts";
import { EstuiError, invalid } from "../../../model/errors.ts";
import { formatBytes, formatRoughDuration } from "../../../model/text/quantities.ts";
import {
  findScavengeToStop,
  listScavenges,
  planScavenge,
  SCAVENGE_CONSEQUENCE,
  STOP_CONSEQUENCE,
  waitForScavenge,
} from "../../../ops/cluster/scavenges.ts";
import { type Flags, flagsOf } from "../../flags/flags.ts";
import { parseNonEmpty, wholeNumberParser } from "../../flags/value-parsers.ts";
import { formatExamples, rejectUnknownCommand } from "../../help.ts";
import { exitSignal } from "../../lifetime.ts";
import { openBackend } from "../../open-backend.ts";
import type { Colour } from "../../output/colour.ts";
import { formatIsoTime } from "../../output/format.ts";
import { printNote, printOutcome, printWarning } from "../../output/print.ts";
import { type PrintedColumn, printTable } from "../../output/table.ts";
import { confirmOrThrow } from "../../terminal/confirm.ts";

interface ScavengeFlags {
  node?: string;
  dryRun?: true;
  wait?: true;
}

const DEFAULT_COUNT = 20;
const MAX_COUNT = 400;

const NO_LEADER_WARNING =
  "The cluster has no leader. A node can then only catch up with a scavenge that was begun earlier, and otherwise fails.";

const STATE_COLOURS: Record<ScavengeState, Colour> = {
  running: "cyan",
  completed: "green",
  stopped: "dim",
  failed: "red",
  interrupted: "yellow",
  unknown: "yellow",
};

const COLUMNS: PrintedColumn<Scavenge>[] = [
  { title: "NODE", text: (row) => row.node },
  { title: "STATE", text: (row) => row.state, colour: (row) => STATE_COLOURS[row.state] },
  { title: "STARTED", text: (row) => (row.startedAt === null ? "?" : formatIsoTime(row.startedAt)) },
  {
    title: "TOOK",
    text: (row) => (row.durationMs === null ? "" : formatRoughDuration(row.durationMs / 1_000)),
    alignRight: true,
  },
  { title: "FREED", text: (row) => (row.bytes === null ? "" : formatFreed(row.bytes)), alignRight: true },
  { title: "DETAIL", text: (row) => row.error ?? describeProgress(row.progress), wraps: true },
];

/** A scavenged chunk can be larger than before, and a server then reports a negative saving. */
function formatFreed(bytes: number): string {
  return formatBytes(Math.max(0, bytes));
}

function toScavengeJson(scavenge: Scavenge): object {
  return { ...scavenge, startedAt: scavenge.startedAt === null ? null : formatIsoTime(scavenge.startedAt) };
}

async function startScavenge(flags: Flags, { node: address, dryRun, wait }: ScavengeFlags): Promise<void> {
  const { cluster } = await openBackend(flags, dryRun ? "read" : "write");
  const { node, others, hasLeader } = await planScavenge(cluster, address);
  if (!hasLeader) printWarning(NO_LEADER_WARNING);
  const scope = others.length > 0 ? ` Each other node needs its own, with --node: ${others.join(", ")}.` : "";
  if (dryRun) {
    const sentence = `A scavenge would start on ${node}. A server does not say how much it would remove.${scope}`;
    return printOutcome(flags, sentence, { node, events: null, bytes: null, dryRun });
  }
  await confirmOrThrow(flags, `A scavenge will start on ${node}. ${SCAVENGE_CONSEQUENCE}`, [node]);
  const started = await cluster.startScavenge(node);
  const print = (sentence: string, scavenge: Scavenge): Promise<void> =>
    printOutcome(flags, sentence + scope, { ...toScavengeJson(scavenge), dryRun: false });
  if (!wait) return print(`Started a scavenge on ${node}. Watch it with estui scavenge status.`, started);
  printNote(`Started a scavenge on ${node}. It goes on if you stop waiting.`);
  const ended = await waitForScavenge(cluster, started, exitSignal);
  if (ended.state !== "completed") {
    const reason = ended.error ? `: ${ended.error}` : ".";
    throw new EstuiError("failed", `The scavenge on ${node} has ended as ${ended.state}${reason}`);
  }
  await print(`Scavenged ${node}${ended.bytes === null ? "" : `, which freed ${formatFreed(ended.bytes)}`}.`, ended);
}

/** The parent's flags are parsed wherever they stand, so a `stop --dry-run` would otherwise really stop. */
function nodeFlagOf(command: Command): string | undefined {
  const { node, dryRun, wait } = command.optsWithGlobals<ScavengeFlags>();
  if (dryRun || wait) throw invalid(`${dryRun ? "--dry-run" : "--wait"} does not go with scavenge ${command.name()}.`);
  return node;
}

function addStatusCommand(scavenge: Command): void {
  scavenge
    .command("status")
    .description("list the running and the latest scavenges")
    .option("--node <address>", "only those of this node")
    .option("--count <n>", "how many to list", wholeNumberParser(1, MAX_COUNT), DEFAULT_COUNT)
    .addHelpText("after", formatExamples("scavenge status", "scavenge status --node db2:2113 --json"))
    .action(async ({ count }: { count: number }, command: Command) => {
      const [flags, node] = [flagsOf(command), nodeFlagOf(command)];
      const { cluster } = await openBackend(flags, "read");
      const { scavenges, gaps } = await listScavenges(cluster, count, node);
      await printTable(flags, [scavenges], {
        columns: COLUMNS,
        json: (row) => JSON.stringify(toScavengeJson(row)),
        emptyMessage: "No scavenge is running or on record. Start one with estui scavenge.",
      });
      for (const { message } of gaps) printWarning(message);
    });
}

function addStopCommand(scavenge: Command): void {
  scavenge
    .command("stop")
    .description("stop a running scavenge")
    .option("--node <address>", "the node, if several are running one")
    .addHelpText("after", formatExamples("scavenge stop", "scavenge stop --node db2:2113 --yes"))
    .action(async (_options: unknown, command: Command) => {
      const [flags, address] = [flagsOf(command), nodeFlagOf(command)];
      const { cluster } = await openBackend(flags, "write");
      const { node } = await findScavengeToStop(cluster, address);
      await confirmOrThrow(flags, `The scavenge on ${node} will stop. ${STOP_CONSEQUENCE}`, [node]);
      const id = await cluster.stopScavenge(node);
      await printOutcome(flags, `Stopped the scavenge on ${node}.`, { id, node, stopped: true });
    });
}

export function addScavengeCommands(program: Command): void {
  const scavenge = program
    .command("scavenge")
    .description("free the disk space of deleted events on a server's node")
    .option("--node <address>", "the node, as estui cluster lists it; by default the connected one", parseNonEmpty)
    .option("--dry-run", "say what would happen, and change nothing")
    .option("--wait", "wait until the scavenge has ended")
    .addHelpText("after", formatExamples("scavenge --dry-run", "scavenge --node db2:2113 --wait", "scavenge status"));
  addStatusCommand(scavenge);
  addStopCommand(scavenge);
  scavenge.allowExcessArguments().action((options: ScavengeFlags, command: Command) => {
    rejectUnknownCommand(command);
    return startScavenge(flagsOf(command), options);
  });
}
