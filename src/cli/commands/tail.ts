import type { Command } from "commander";
import { findStream } from "../../ops/streams/find-stream.ts";
import { followMatching } from "../../ops/streams/select-events.ts";
import { flagsOf } from "../flags/flags.ts";
import { addSelectionOptions, type SelectionFlags, toEventFilter } from "../flags/selection-flags.ts";
import { wholeNumberParser } from "../flags/value-parsers.ts";
import { formatExamples } from "../help.ts";
import { exitSignal, treatSignalsAsSuccess } from "../lifetime.ts";
import { openBackend } from "../open-backend.ts";
import { printEvents, showEventsRead } from "../output/events.ts";
import { printNote, printWarning } from "../output/print.ts";
import { clearProgress } from "../output/progress.ts";
import { warnIfIndexIsStale } from "../stale-index-warning.ts";

function printOutage(reason: string | undefined): void {
  if (reason === undefined) printNote("The server is back, and no event was missed.");
  else printWarning(`${reason} Trying again.`);
}

export function addTailCommand(program: Command): void {
  addSelectionOptions(program.command("tail"))
    .description("print a stream's events as they arrive, and run projections meanwhile")
    .option("--last <n>", "begin with this many earlier events", wholeNumberParser(), 10)
    .addHelpText(
      "after",
      formatExamples("tail '$all'", "tail shipping_in --last 0 --json", "tail '$ce-order' --grep oslo"),
    )
    .action(async (stream: string, options: SelectionFlags & { last: number }, command: Command) => {
      treatSignalsAsSuccess();
      const flags = flagsOf(command);
      const backend = await openBackend(flags, "run-projections");
      const { streams } = backend;
      await warnIfIndexIsStale(backend, [stream]);
      if ((await findStream(streams, stream)) === "missing") printNote(`Waiting for the first event in "${stream}".`);
      const followOptions = {
        last: options.last,
        resolveLinks: options.resolve,
        onProgress: showEventsRead,
        onFollow: clearProgress,
        onOutage: printOutage,
      };
      await printEvents(flags, followMatching(streams, stream, toEventFilter(options), followOptions, exitSignal));
    });
}
