import { type Command, Option } from "commander";
import { DEFAULT_ENGINE_OPTIONS, type EngineOptions } from "../../embedded/options.ts";
import { DEFAULT_PORT } from "../../model/connection/connection.ts";
import { EstuiError } from "../../model/errors.ts";
import type { Dialect } from "../../model/projections/dialect.ts";
import { ENGINE_OPTIONS_HEADING } from "../help.ts";
import type { PasswordVariable } from "../targets/passwords.ts";
import { resolveTarget } from "../targets/resolve-target.ts";
import type { Target } from "../targets/target.ts";
import type { TokenVariable } from "../targets/tokens.ts";
import { choiceParser, parseNonEmpty, parsePort, parseSeconds, wholeNumberParser } from "./value-parsers.ts";

/** The resolved values of the global flags, which every command accepts. */
export interface Flags {
  /** Resolved on first use, so that a command which needs no target does not depend on the contexts file. */
  target(): Target;
  /** The environment variable that may hold the target's password. */
  passwordVariable?: PasswordVariable;
  /** The environment variable that may hold the target's bearer token. */
  tokenVariable?: TokenVariable;
  /** Whether `--read-only` was passed. Use `isReadOnly` to take a read-only context into account too. */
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

const MAX_THREADS = 64;

export function addGlobalFlags(program: Command): void {
  // `ESTUI_DB= estui …` is how a shell unsets a variable for one command.
  for (const [name, value] of Object.entries(process.env)) {
    if (name.startsWith("ESTUI_") && value === "") delete process.env[name];
  }
  program
    .addOption(
      new Option("--db <file>", "the store; by default store.db in your data folder")
        .env("ESTUI_DB")
        .argParser(parseNonEmpty),
    )
    .addOption(
      new Option("--url <connection>", "a server, as esdb://user@host:2113").env("ESTUI_URL").argParser(parseNonEmpty),
    )
    .addOption(
      new Option("--context <name>", "a target saved by estui context add")
        .env("ESTUI_CONTEXT")
        .argParser(parseNonEmpty),
    )
    .option("--read-only", "refuse every write, and run no projections")
    .option("--json", "print one JSON value per line")
    .option("-y, --yes", "skip confirmation")
    .addOption(
      new Option("--serve [port]", "with the console or the demo: also serve the store on loopback")
        .preset(String(DEFAULT_PORT))
        .argParser(parsePort),
    )
    .hook("preAction", (_, command) => {
      if (program.opts().serve === undefined || command === program || command.name() === "demo") return;
      throw new EstuiError("invalid", "--serve goes with the console or the demo. On its own, use estui serve --port.");
    })
    .optionsGroup(ENGINE_OPTIONS_HEADING)
    .addOption(
      new Option("--run-projections <which>", "which projections to run: None, System or All")
        .env("ESTUI_RUN_PROJECTIONS")
        .argParser(choiceParser("None", "System", "All"))
        .default(DEFAULT_ENGINE_OPTIONS.runProjections),
    )
    .option(
      "--no-start-standard-projections",
      "leave a new store's system projections stopped (env: ESTUI_START_STANDARD_PROJECTIONS=false)",
    )
    .addOption(
      new Option("--projection-threads <n>", "the maximum number of processes that run projections")
        .env("ESTUI_PROJECTION_THREADS")
        .argParser(wholeNumberParser(1, MAX_THREADS))
        .default(DEFAULT_ENGINE_OPTIONS.threads),
    )
    .option(
      "--fault-out-of-order-projections",
      "fault on a gap in a stream's revisions (env: ESTUI_FAULT_OUT_OF_ORDER_PROJECTIONS=true)",
    )
    .addOption(
      new Option("--projection-runtime <name>", "Legacy allows the features of old servers; Interpreted refuses them")
        .env("ESTUI_PROJECTION_RUNTIME")
        .argParser(choiceParser("Interpreted", "Legacy")),
    )
    .addOption(
      new Option("--stats-period <seconds>", "append a $statsCollected event this often")
        .env("ESTUI_STATS_PERIOD")
        .argParser(parseSeconds),
    );
}

/** Reads a boolean environment variable. Commander cannot, because it treats any value, even `false`, as true. */
function readBooleanVariable(name: string): boolean | undefined {
  const value = process.env[name];
  if (value === undefined) return undefined;
  if (/^(true|1|yes|on)$/i.test(value)) return true;
  if (/^(false|0|no|off)$/i.test(value)) return false;
  throw new EstuiError("invalid", `${name} is "${value}". Set it to true or false.`);
}

/**
 * Returns the same flags with another target. The password and token variables are dropped, because they belong to the
 * original target.
 */
export function withTarget(flags: Flags, target: Target): Flags {
  return { ...flags, target: () => target, passwordVariable: undefined, tokenVariable: undefined };
}

export function isReadOnly(flags: Flags): boolean {
  return flags.readOnly || (flags.target().context?.isReadOnly ?? false);
}

export function flagsOf(command: Command): Flags {
  const parsed = command.optsWithGlobals<ParsedFlags>();
  let target: Target | undefined;
  return {
    target() {
      target ??= resolveTarget(command);
      return target;
    },
    passwordVariable: "ESTUI_PASSWORD",
    tokenVariable: "ESTUI_TOKEN",
    readOnly: parsed.readOnly ?? false,
    json: parsed.json ?? false,
    yes: parsed.yes ?? false,
    serve: parsed.serve,
    engine: {
      ...DEFAULT_ENGINE_OPTIONS,
      runProjections: parsed.runProjections,
      startStandardProjections:
        parsed.startStandardProjections &&
        readBooleanVariable("ESTUI_START_STANDARD_PROJECTIONS") !== false &&
        readBooleanVariable("ESTUI_NO_START_STANDARD_PROJECTIONS") !== true,
      threads: parsed.projectionThreads,
      faultOutOfOrder:
        parsed.faultOutOfOrderProjections ?? readBooleanVariable("ESTUI_FAULT_OUT_OF_ORDER_PROJECTIONS") ?? false,
      dialect: parsed.projectionRuntime,
      statsPeriodSeconds: parsed.statsPeriod || undefined,
    },
  };
}
