import type { Command } from "commander";
import { EstuiError } from "../../../model/errors.ts";
import { unlessUnavailable } from "../../../ops/unless-unavailable.ts";
import { type Flags, flagsOf } from "../../flags/flags.ts";
import { formatExamples } from "../../help.ts";
import { printJson, printNote } from "../../output/print.ts";
import { openUpToDate } from "./catch-up.ts";

/** What is printed when a projection has no value yet. A server returns the same for an empty state. */
const EMPTY_VALUES = { state: "{}", result: "null" };

async function printStateOrResult(flags: Flags, kind: "state" | "result", name: string, partition = ""): Promise<void> {
  const { projections } = await openUpToDate(flags, name);
  const value = await projections[kind](name, partition);
  if (value === undefined && partition !== "" && (await projections.state(name, partition)) === undefined) {
    throw new EstuiError(
      "not-found",
      `"${name}" has no partition "${partition}". List them with estui projection partitions.`,
    );
  }
  await printJson(flags, value ?? EMPTY_VALUES[kind]);
  if (value !== undefined || partition !== "") return;
  const { partitioning = "none" } = (await unlessUnavailable(projections.definition(name))) ?? {};
  if (partitioning !== "none") printNote(`"${name}" keeps a ${kind} for each partition. Choose one with --partition.`);
}

function addStateOrResultCommand(projection: Command, kind: "state" | "result", description: string): void {
  projection
    .command(`${kind} <name>`)
    .description(description)
    .option("--partition <key>", "print this partition instead of the root partition")
    .addHelpText(
      "after",
      formatExamples(`projection ${kind} revenue`, `projection ${kind} devices --partition device-7`),
    )
    .action((name: string, { partition }: { partition?: string }, command: Command) =>
      printStateOrResult(flagsOf(command), kind, name, partition),
    );
}

export function addStateCommand(projection: Command): void {
  addStateOrResultCommand(projection, "state", "bring a projection up to date and print its state");
}

export function addResultCommand(projection: Command): void {
  addStateOrResultCommand(
    projection,
    "result",
    "bring a projection up to date and print its state after transformBy and filterBy",
  );
}
