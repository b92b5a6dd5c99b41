import type { Command } from "commander";
import { EstuiError, invalid } from "../../../model/errors.ts";
import { countOf } from "../../../model/text/quantities.ts";
import { visibleText } from "../../../model/text/text.ts";
import { checkHealth, type HealthReport } from "../../../ops/cluster/health.ts";
import type { HealthCheck, HealthLimits } from "../../../ops/cluster/health-checks.ts";
import { formatMetrics } from "../../../ops/cluster/prometheus.ts";
import { type Flags, flagsOf } from "../../flags/flags.ts";
import { wholeNumberParser } from "../../flags/value-parsers.ts";
import { formatExamples } from "../../help.ts";
import { exitSignal } from "../../lifetime.ts";
import { openBackend } from "../../open-backend.ts";
import { printLines, printWarning } from "../../output/print.ts";
import { redactPasswords } from "../../output/redact.ts";
import { type PrintedColumn, printTable } from "../../output/table.ts";

const COLUMNS: PrintedColumn<HealthCheck>[] = [
  {
    title: "OK",
    text: (row) => (row.ok ? "yes" : "NO"),
    colour: ({ ok, isComplete }) => (ok ? (isComplete ? "green" : "yellow") : "red"),
  },
  { title: "KIND", text: (row) => row.kind },
  { title: "NAME", text: (row) => row.name },
  { title: "MESSAGE", text: (row) => row.message, wraps: true },
];

async function checkTarget(flags: Flags, limits: HealthLimits): Promise<HealthReport> {
  return checkHealth(await openBackend(flags, "read"), limits, exitSignal);
}

async function printChecks(flags: Flags, limits: HealthLimits): Promise<void> {
  const { checks } = await checkTarget(flags, limits);
  await printTable(flags, [checks], {
    columns: COLUMNS,
    json: ({ kind, name, ok, message }) => JSON.stringify({ kind, name, ok, message }),
  });
  const incomplete = checks.filter(({ ok, isComplete }) => ok && !isComplete).length;
  if (incomplete > 0) printWarning(`${countOf(incomplete, "check")} could not be made in full.`);
  const failures = checks.filter(({ ok }) => !ok).length;
  if (failures > 0) throw new EstuiError("failed", `${failures} of ${countOf(checks.length, "check")} failed.`);
}

/** A target that cannot be checked is a metric too, so that a collector never keeps the figures of an earlier run. */
async function printMetrics(flags: Flags, limits: HealthLimits): Promise<void> {
  if (flags.json) throw invalid("Choose either --prometheus or --json.");
  const report = await checkTarget(flags, limits).catch((error) => {
    if (!(error instanceof EstuiError) || error.code === "invalid") throw error;
    printWarning(redactPasswords(error.message));
    return undefined;
  });
  const lines = formatMetrics(report);
  await printLines(process.stdout.isTTY ? lines.map(visibleText) : lines);
}

export function addHealthCommand(program: Command): void {
  program
    .command("health")
    .description("check the nodes, projections and groups, and exit 1 on a failure")
    .option("--max-lag <n>", "fail if a projection or group is more events behind", wholeNumberParser())
    .option("--max-parked <n>", "fail if a group has more parked messages", wholeNumberParser())
    .option("--prometheus", "print metrics in the Prometheus text format, and exit 0")
    .addHelpText("after", formatExamples("health", "health --max-lag 1000 --max-parked 0", "health --prometheus"))
    .action(({ prometheus, ...limits }: HealthLimits & { prometheus?: true }, command: Command) =>
      (prometheus ? printMetrics : printChecks)(flagsOf(command), limits),
    );
}
