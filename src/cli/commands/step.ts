import type { Command } from "commander";
import type { Backend } from "../../model/backend.ts";
import { EstuiError } from "../../model/errors.ts";
import { faultText } from "../../model/projections/projection-status.ts";
import { countOf } from "../../model/text/quantities.ts";
import type { StartPoint, Step } from "../../ops/debugger/step.ts";
import type { Stepper } from "../../ops/debugger/stepper.ts";
import type { Debuggee } from "../../tui/debugger/debuggee.ts";
import { EVENTS_OPTIONS, type EventsFlags, openEventsFile, refuseReadingWithoutEvents } from "../files/events-file.ts";
import { isRegularFile, refuseSharedStdin, STDIN } from "../files/input-files.ts";
import { readProjectionFile } from "../files/projection-file.ts";
import { type Flags, flagsOf, withTarget } from "../flags/flags.ts";
import { addReadingOptions } from "../flags/reading-flags.ts";
import { oneOf, wholeNumber } from "../flags/value-parsers.ts";
import { examples } from "../help.ts";
import { onExit } from "../lifetime.ts";
import { openBackend, openUnserved } from "../open-backend.ts";
import { printLines, printNote, printWarning } from "../output/print.ts";
import { showProgressBesideOutput } from "../output/progress.ts";
import { stepJson, stepLines } from "../output/steps.ts";
import { warnOfStaleIndex } from "../stale-index-warning.ts";
import { hasTerminal, type Shown, showConsole } from "./console.ts";

interface StepFlags extends EventsFlags {
  count?: number;
  from?: StartPoint;
}

const LINES_A_WRITE = 200;

/** What only looks like a path counts too, so that a misspelt one is reported as a file and needs no store. */
function isFile(subject: string): boolean {
  return subject === STDIN || isRegularFile(subject) || /[/\\]|\.[cm]?js$/.test(subject);
}

async function* stepsFrom(stepper: Stepper, from: StartPoint): AsyncGenerator<Step> {
  // It opens at the beginning, and a restart would load the source again.
  if (from !== "beginning") await stepper.restart(from);
  stepper.warnings.forEach(printWarning);
  if (stepper.current) yield stepper.current;
  yield* stepper.steps();
}

type WithSource = Debuggee & { source: string };

async function printSteps(flags: Flags, backend: Backend, debuggee: WithSource, options: StepFlags): Promise<void> {
  const { Stepper } = await import("../../ops/debugger/stepper.ts");
  const { source, name } = debuggee;
  const stepper = await Stepper.open(backend, { source, name, dialect: flags.engine.dialect });
  onExit(() => stepper.close());
  await warnOfStaleIndex(backend, stepper.declaredInputs);

  const lines: string[] = [];
  let last: Step | undefined;
  let taken = 0;
  try {
    for await (last of stepsFrom(stepper, options.from ?? "beginning")) {
      for (const line of flags.json ? [stepJson(last)] : stepLines(last)) lines.push(line);
      if (++taken === options.count) break;
      if (lines.length < LINES_A_WRITE) continue;
      await printLines(lines.splice(0));
      showProgressBesideOutput(`Took ${countOf(taken, "step")}`);
    }
  } finally {
    await printLines(lines);
  }
  if (!last) printNote("There is no event to step through.");
  if (last?.fault) throw new EstuiError("failed", faultText(last.fault));
}

async function runStep(flags: Flags, subject: string, options: StepFlags): Promise<void> {
  const { events, count, from } = options;
  refuseReadingWithoutEvents(options);
  refuseSharedStdin({ "the projection": subject, "the events": events });
  const file = isFile(subject) ? subject : undefined;
  if (from !== undefined && from !== "beginning" && (file !== undefined || events !== undefined)) {
    throw new EstuiError("invalid", `Only a projection in its store has a ${from}. Give its name, and no --events.`);
  }
  const prints = flags.json || count !== undefined || from !== undefined || !hasTerminal();
  const openStore = async (): Promise<Shown> =>
    prints ? { backend: await openBackend(flags, "look") } : openUnserved(flags, "look");

  const store = file === undefined ? await openStore() : undefined;
  const source = store
    ? await store.backend.projections.source(subject)
    : (await readProjectionFile(subject, flags)).source;
  const opened =
    events === undefined ? (store ?? (await openStore())) : { backend: await openEventsFile(flags, events, options) };
  // With other events it is no longer the live projection, and must not be updated as one.
  const debug: WithSource = { source, file, name: opened === store ? subject : undefined };
  if (prints) return printSteps(flags, opened.backend, debug, options);
  const shown = events === undefined ? flags : withTarget(flags, { db: ":memory:" });
  await showConsole(shown, Promise.resolve(opened), { debug });
}

export function addStep(program: Command): void {
  const step = program
    .command("step")
    .summary("step through a projection event by event, writing nothing")
    .description(
      "Open the debugger on a projection or a source file. With --json, --count or --from, or with no terminal, " +
        "print the steps instead, and exit 1 at a fault.",
    )
    .argument("<name|file>", "a projection's name, or a file with a source; - is standard input")
    .option("--events <file>", "step through the events of this JSON or CSV file, not those of the store")
    .option("--count <n>", "print at most this many steps", wholeNumber(1))
    .option("--from <start>", "beginning, checkpoint or fault", oneOf<StartPoint>("beginning", "checkpoint", "fault"))
    .addHelpText(
      "after",
      examples("step revenue", "step revenue.js --events events.ndjson --json", "step revenue --from fault --json"),
    )
    .action((subject: string, options: StepFlags, command: Command) => runStep(flagsOf(command), subject, options));
  addReadingOptions(step.optionsGroup(EVENTS_OPTIONS));
}
