import { type Command, Option } from "commander";
import { DEFAULT_ENGINE_OPTIONS, type EngineOptions } from "../../embedded/options.ts";
import { EstuiError } from "../../model/errors.ts";
import type { Dialect } from "../../model/projections/dialect.ts";
import { ENGINE_OPTIONS } from "../help.ts";
import { DEFAULT_ADDRESS, port } from "../serving.ts";
import { chosenTarget } from "../targets/choice.ts";
import type { PasswordVariable } from "../targets/passwords.ts";
import type { Target } from "../targets/target.ts";
import { notEmpty, oneOf, seconds, wholeNumber } from "./value-parsers.ts";

/** What the flags that work with every command come to. */
export interface Flags {
  /** Worked out when first asked for, so that a command that needs none does not depend on the contexts file. */
  target(): Target;
  /** Where the target's password may be read from. */
  passwordVariable?: PasswordVariable;
  /** The flag alone. `isReadOnly` counts the context too. */
  readOnly: boolean;
  json: boolean;
  yes: boolean;
  /** The port on which the console serves its store. */
  serve?: number;
  engine: EngineOptions;
}

interface ParsedFlags {
  readOnly?: true;
  json?: true;
  yes?: true;
  serve?: number;
  runProjections: EngineOptions["runProjections"];
  startStandardProjections: boolean;
  projectionThreads: number;
  faultOutOfOrderProjections?: true;
  projectionRuntime?: Dialect;
  statsPeriod?: number;
}

const MOST_THREADS = 64;

export function addGlobalFlags(program: Command): void {
  // `ESTUI_DB= estui …` is how a shell unsets a variable for one command.
  for (const [name, value] of Object.entries(process.env)) {
    if (name.startsWith("ESTUI_") && value === "") delete process.env[name];
  }
  program
    .addOption(
      new Option("--db <file>", "the store; by default store.db in your data folder")
        .env("ESTUI_DB")
        .argParser(notEmpty),
    )
    .addOption(
      new Option("--url <connection>", "a server, as esdb://user@host:2113").env("ESTUI_URL").argParser(notEmpty),
    )
    .addOption(
      new Option("--context <name>", "a target saved by estui context add").env("ESTUI_CONTEXT").argParser(notEmpty),
    )
    .option("--read-only", "refuse every write, and run no projections")
    .option("--json", "print one JSON value a line")
    .option("-y, --yes", "skip confirmation")
    .addOption(
      new Option("--serve [port]", "with the console or the demo: also serve the store on loopback")
        .preset(String(DEFAULT_ADDRESS.port))
        .argParser(port),
    )
    .hook("preAction", (_, command) => {
      if (program.opts().serve === undefined || command === program || command.name() === "demo") return;
      throw new EstuiError("invalid", "--serve goes with the console or the demo. On its own, use estui serve --port.");
    })
    .optionsGroup(ENGINE_OPTIONS)
    .addOption(
      new Option("--run-projections <which>", "None, System or All")
        .env("ESTUI_RUN_PROJECTIONS")
        .argParser(oneOf("None", "System", "All"))
        .default(DEFAULT_ENGINE_OPTIONS.runProjections),
    )
    .option(
      "--no-start-standard-projections",
      "leave a new store's system projections stopped (env: ESTUI_START_STANDARD_PROJECTIONS=false)",
    )
    .addOption(
      new Option("--projection-threads <n>", "the most processes that projections share")
        .env("ESTUI_PROJECTION_THREADS")
        .argParser(wholeNumber(1, MOST_THREADS))
        .default(DEFAULT_ENGINE_OPTIONS.threads),
    )
    .option(
      "--fault-out-of-order-projections",
      "fault on a gap in a stream's revisions (env: ESTUI_FAULT_OUT_OF_ORDER_PROJECTIONS=true)",
    )
    .addOption(
      new Option("--projection-runtime <name>", "Legacy allows the features of old servers; Interpreted refuses them")
        .env("ESTUI_PROJECTION_RUNTIME")
        .argParser(oneOf("Interpreted", "Legacy")),
    )
    .addOption(
      new Option("--stats-period <seconds>", "append a $statsCollected event this often")
        .env("ESTUI_STATS_PERIOD")
        .argParser(seconds),
    );
}

/** Commander takes any value of a switch's variable, `false` too, to mean on. */
function switchVariable(name: string): boolean | undefined {
  const value = process.env[name];
  if (value === undefined) return undefined;
  if (/^(true|1|yes|on)$/i.test(value)) return true;
  if (/^(false|0|no|off)$/i.test(value)) return false;
  throw new EstuiError("invalid", `${name} is "${value}". Set it to true or false.`);
}

/** The same flags for another target, which does not get the first one's password. */
export function withTarget(flags: Flags, target: Target): Flags {
  return { ...flags, target: () => target, passwordVariable: undefined };
}

export function isReadOnly(flags: Flags): boolean {
  return flags.readOnly || (flags.target().context?.isReadOnly ?? false);
}

export function flagsOf(command: Command): Flags {
  const parsed = command.optsWithGlobals<ParsedFlags>();
  let target: Target | undefined;
  return {
    target() {
      target ??= chosenTarget(command);
      return target;
    },
    passwordVariable: "ESTUI_PASSWORD",
    readOnly: parsed.readOnly ?? false,
    json: parsed.json ?? false,
    yes: parsed.yes ?? false,
    serve: parsed.serve,
    engine: {
      ...DEFAULT_ENGINE_OPTIONS,
      runProjections: parsed.runProjections,
      startStandardProjections:
        parsed.startStandardProjections &&
        switchVariable("ESTUI_START_STANDARD_PROJECTIONS") !== false &&
        switchVariable("ESTUI_NO_START_STANDARD_PROJECTIONS") !== true,
      threads: parsed.projectionThreads,
      faultOutOfOrder:
        parsed.faultOutOfOrderProjections ?? switchVariable("ESTUI_FAULT_OUT_OF_ORDER_PROJECTIONS") ?? false,
      dialect: parsed.projectionRuntime,
      statsPeriodSeconds: parsed.statsPeriod || undefined,
    },
  };
}
