import type { Command } from "commander";
import type { Backend } from "../../model/backend.ts";
import { EstuiError } from "../../model/errors.ts";
import { faultText } from "../../model/projections/projection-status.ts";
import { countOf } from "../../model/text/quantities.ts";
import type { StartPoint, Step } from "../../ops/debugger/step.ts";
import type { Stepper } from "../../ops/debugger/stepper.ts";
import type { Debuggee } from "../../tui/debugger/debuggee.ts";
import {
  assertReadingFlagsHaveFile,
  EVENTS_OPTIONS_HEADING,
  type EventsFlags,
  openEventsFile,
} from "../files/events-file.ts";
import { assertStdinUsedOnce, isRegularFile, STDIN } from "../files/input-files.ts";
import { readProjectionFile } from "../files/projection-file.ts";
import { type Flags, flagsOf, withTarget } from "../flags/flags.ts";
import { addReadingOptions } from "../flags/reading-flags.ts";
import { choiceParser, wholeNumberParser } from "../flags/value-parsers.ts";
import { formatExamples } from "../help.ts";
import { onExit } from "../lifetime.ts";
import { openBackend, openConsoleBackendWithoutServer } from "../open-backend.ts";
import { printLines, printNote, printWarning } from "../output/print.ts";
import { showProgressUnlessPiped } from "../output/progress.ts";
import { formatStep, toStepJson } from "../output/steps.ts";
import { warnIfIndexIsStale } from "../stale-index-warning.ts";
import { type DisplayedBackend, hasTerminal, showConsole } from "./console.ts";

interface StepFlags extends EventsFlags {
  count?: number;
  from?: StartPoint;
}

const OUTPUT_BATCH_SIZE = 200;

/**
 * An argument that only looks like a path also counts, so that a misspelt path is reported as a missing file without
 * opening a store.
 */
function isFileArgument(nameOrFile: string): boolean {
  return nameOrFile === STDIN || isRegularFile(nameOrFile) || /[/\\]|\.[cm]?js$/.test(nameOrFile);
}

async function* stepsFrom(stepper: Stepper, from: StartPoint): AsyncGenerator<Step> {
  // A new stepper is already at the beginning, and restarting it would load the source again.
  if (from !== "beginning") await stepper.restart(from);
  const warnedCount = stepper.warnings.length;
  stepper.warnings.forEach(printWarning);
  try {
    if (stepper.current) yield stepper.current;
    yield* stepper.steps();
  } finally {
    stepper.warnings.slice(warnedCount).forEach(printWarning);
  }
}

type DebuggeeWithSource = Debuggee & { source: string };

async function printSteps(
  flags: Flags,
  backend: Backend,
  debuggee: DebuggeeWithSource,
  options: StepFlags,
): Promise<void> {
  const { Stepper } = await import("../../ops/debugger/stepper.ts");
  const { source, name } = debuggee;
  const stepper = await Stepper.open(backend, { source, name, dialect: flags.engine.dialect });
  onExit(() => stepper.close());
  await warnIfIndexIsStale(backend, stepper.declaredInputs);

  const lines: string[] = [];
  let lastStep: Step | undefined;
  let stepCount = 0;
  try {
    for await (lastStep of stepsFrom(stepper, options.from ?? "beginning")) {
      for (const line of flags.json ? [toStepJson(lastStep)] : formatStep(lastStep)) lines.push(line);
      if (++stepCount === options.count) break;
      if (lines.length < OUTPUT_BATCH_SIZE) continue;
      await printLines(lines.splice(0));
      showProgressUnlessPiped(`Took ${countOf(stepCount, "step")}`);
    }
  } finally {
    await printLines(lines);
  }
  if (!lastStep) printNote("There is no event to step through.");
  if (lastStep?.fault) throw new EstuiError("failed", faultText(lastStep.fault));
}

async function runStep(flags: Flags, nameOrFile: string, options: StepFlags): Promise<void> {
  const { events, count, from } = options;
  assertReadingFlagsHaveFile(options);
  assertStdinUsedOnce({ "the projection": nameOrFile, "the events": events });
  const file = isFileArgument(nameOrFile) ? nameOrFile : undefined;
  if (from !== undefined && from !== "beginning" && (file !== undefined || events !== undefined)) {
    throw new EstuiError("invalid", `Only a projection in its store has a ${from}. Give its name, and no --events.`);
  }
  const shouldPrint = flags.json || count !== undefined || from !== undefined || !hasTerminal();
  const openStore = async (): Promise<DisplayedBackend> =>
    shouldPrint ? { backend: await openBackend(flags, "read") } : openConsoleBackendWithoutServer(flags, "read");

  const store = file === undefined ? await openStore() : undefined;
  const source = store
    ? await store.backend.projections.source(nameOrFile)
    : (await readProjectionFile(nameOrFile, flags)).source;
  const opened =
    events === undefined ? (store ?? (await openStore())) : { backend: await openEventsFile(flags, events, options) };
  // The name is left out with --events, so that the debugger does not treat the source as the live projection and
  // update it.
  const debug: DebuggeeWithSource = { source, file, name: opened === store ? nameOrFile : undefined };
  if (shouldPrint) return printSteps(flags, opened.backend, debug, options);
  const consoleFlags = events === undefined ? flags : withTarget(flags, { db: ":memory:" });
  await showConsole(consoleFlags, Promise.resolve(opened), { debug });
}

export function addStepCommand(program: Command): void {
  const step = program
    .command("step")
    .summary("step through a projection event by event, writing nothing")
    .description(
      "Open the debugger on a projection or a source file. With --json, --count or --from, or with no terminal, " +
        "print the steps instead, and exit 1 at a fault.",
    )
    .argument("<name|file>", "a projection's name, or a file with a source; - is standard input")
    .option("--events <file>", "step through the events of this JSON or CSV file, not those of the store")
    .option("--count <n>", "print at most this many steps", wholeNumberParser(1))
    .option(
      "--from <start>",
      "where to start: beginning, checkpoint or fault",
      choiceParser<StartPoint>("beginning", "checkpoint", "fault"),
    )
    .addHelpText(
      "after",
      formatExamples(
        "step revenue",
        "step revenue.js --events events.ndjson --json",
        "step revenue --from fault --json",
      ),
    )
    .action((nameOrFile: string, options: StepFlags, command: Command) =>
      runStep(flagsOf(command), nameOrFile, options),
    );
  addReadingOptions(step.optionsGroup(EVENTS_OPTIONS_HEADING));
}
