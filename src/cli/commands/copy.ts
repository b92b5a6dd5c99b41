import type { Command } from "commander";
import type { Backend } from "../../model/backend.ts";
import { EstuiError } from "../../model/errors.ts";
import { ALL, isIndexStream } from "../../model/streams/stream-names.ts";
import { countOf, formatCount } from "../../model/text/quantities.ts";
import type { CopyReport } from "../../ops/copy/copy.ts";
import type { EventOmission } from "../../ops/copy/stream-plan.ts";
import { loadFaultText } from "../../ops/projections/load-fault.ts";
import { type Flags, flagsOf, withTarget } from "../flags/flags.ts";
import { parseNonEmpty } from "../flags/value-parsers.ts";
import { formatExamples } from "../help.ts";
import { assertWritable, openBackend } from "../open-backend.ts";
import { printNote, printOutcome, printWarning } from "../output/print.ts";
import { clearProgress, showProgress } from "../output/progress.ts";
import { printSubscriptionDifferences } from "../output/restored-subscriptions.ts";
import { warnIfIndexIsStale } from "../stale-index-warning.ts";
import { parseTarget } from "../targets/resolve-target.ts";
import { formatTargetAddress, withAbsolutePaths } from "../targets/target.ts";
import { confirmInProduction } from "../terminal/confirm.ts";

const OMISSION_MESSAGES: Record<EventOmission, { reason: string; print(text: string): void }> = {
  emitted: { reason: "that projections will emit again", print: printNote },
  hidden: { reason: "that the source has deleted or truncated", print: printNote },
  "owned-in-target": { reason: "whose stream a projection owns in the target", print: printWarning },
  "deleted-in-target": { reason: "whose stream is deleted permanently in the target", print: printWarning },
  "subscription-state": { reason: "that would change the target's groups", print: printWarning },
};

function resolveDestinationFlags(flags: Flags, to: string): Flags {
  const [source, target] = [flags.target(), parseTarget(to)];
  if (formatTargetAddress(withAbsolutePaths(source)) === formatTargetAddress(withAbsolutePaths(target))) {
    throw new EstuiError(
      "invalid",
      "The source and the target are the same. Choose the source with --db, --url or --context.",
    );
  }
  // If the source is a server, ESTUI_PASSWORD is its password and must not be sent to the destination.
  const usesSeparatePassword = source.connection !== undefined || process.env.ESTUI_TO_PASSWORD !== undefined;
  return {
    ...withTarget(flags, target),
    passwordVariable: usesSeparatePassword ? "ESTUI_TO_PASSWORD" : "ESTUI_PASSWORD",
    tokenVariable: "ESTUI_TO_TOKEN",
  };
}

function printOmissions({ omitted, refusedMetadata, brokenLinks, projections, noProjections }: CopyReport): void {
  for (const [omission, { events, stream }] of omitted) {
    const { reason, print } = OMISSION_MESSAGES[omission];
    print(`Left out ${countOf(events, "event")} ${reason}, as in "${stream}".`);
  }
  for (const { stream, reason } of refusedMetadata) printWarning(`Left out the metadata of "${stream}": ${reason}`);
  for (const { name, reason } of projections.omitted) printWarning(`Left out the projection "${name}": ${reason}`);
  for (const { name, reason } of projections.faulted) printWarning(loadFaultText(name, reason));
  if (noProjections) printWarning(`Left out all projections: ${noProjections}`);
  if (brokenLinks.length > 0) {
    const links = `${countOf(brokenLinks.length, "link")}, such as ${brokenLinks[0]},`;
    printWarning(`In the target, ${links} will lead to another event or to none.`);
  }
}

function printGroupOmissions({ omitted, subscriptions, unreadSubscriptions }: CopyReport): void {
  if (unreadSubscriptions) printWarning(`Left out groups: ${unreadSubscriptions}`);
  printSubscriptionDifferences(subscriptions);
  if (omitted.has("emitted") && subscriptions.restored.some(({ stream }) => stream === ALL || isIndexStream(stream))) {
    printNote(
      `To a group on ${ALL} or an index, the events that projections emit again are new, and it delivers them.`,
    );
  }
}

function printCopySummary(flags: Flags, report: CopyReport): Promise<void> {
  const { copied, skipped, metadata, projections, subscriptions, unreadSubscriptions } = report;
  const parts = [
    countOf(copied, "event"),
    ...(metadata > 0 ? [`the metadata of ${countOf(metadata, "stream")}`] : []),
    ...(projections.copied.length > 0 ? [countOf(projections.copied.length, "projection")] : []),
    ...(subscriptions.restored.length > 0 ? [countOf(subscriptions.restored.length, "group")] : []),
  ]
    .join(", ")
    .replace(/, (?!.*, )/, " and ");
  const skippedText = skipped === 0 ? "" : ` The target already had ${countOf(skipped, "event")}.`;
  return printOutcome(flags, `Copied ${parts}.${skippedText}`, {
    copied,
    skipped,
    metadata,
    projections: projections.copied,
    subscriptions: subscriptions.restored,
    leftOut: {
      events: Object.fromEntries([...report.omitted].map(([omission, { events }]) => [omission, events])),
      metadata: report.refusedMetadata,
      projections: report.noProjections ? [{ name: null, reason: report.noProjections }] : projections.omitted,
      subscriptions: [
        ...subscriptions.omitted,
        ...(unreadSubscriptions ? [{ stream: null, group: null, reason: unreadSubscriptions }] : []),
      ],
    },
    brokenLinks: report.brokenLinks,
  });
}

async function runCopy(flags: Flags, streams: string[], to: string): Promise<void> {
  const destination = resolveDestinationFlags(flags, to);
  assertWritable(destination);
  const openTarget = async (): Promise<Backend> => {
    await confirmInProduction(
      destination,
      `This adds what is in ${formatTargetAddress(flags.target())}, and cannot be undone.`,
    );
    return openBackend(destination, "write-or-create");
  };
  const source = await openBackend(flags, "read");
  await warnIfIndexIsStale(source, streams);
  const { copy } = await import("../../ops/copy/copy.ts");
  const report = await copy(source, openTarget, {
    streams,
    onWarning: printWarning,
    onProgress: (done, total) =>
      showProgress(`Events copied: ${formatCount(done)}`, total ? Math.min(1, done / total) : undefined),
  });
  clearProgress();
  printOmissions(report);
  printGroupOmissions(report);
  await printCopySummary(flags, report);
}

export function addCopyCommand(program: Command): void {
  program
    .command("copy")
    .summary("copy events, projections and groups to another store or a server")
    .description(
      "Copy events with their ids, stream metadata, projections with their settings, and groups with their " +
        "checkpoints and parked messages. It can be interrupted and run again. Between two servers, the target's password comes from ESTUI_TO_PASSWORD. Its token comes from its context's token command, or else from ESTUI_TO_TOKEN.",
    )
    .argument("[stream...]", "only these streams, and no projections or groups")
    .requiredOption("--to <target>", "a store file, a connection string or a context", parseNonEmpty)
    .addHelpText(
      "after",
      formatExamples(
        "copy --db shop.db --to 'esdb://localhost:2113?tls=false'",
        "copy --context prod order-1 order-2 --to debug.db",
      ),
    )
    .action((streams: string[], { to }: { to: string }, command: Command) => runCopy(flagsOf(command), streams, to));
}
