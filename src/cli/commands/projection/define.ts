import type { Command } from "commander";
import { adviceAsCommands } from "../../../model/advice.ts";
import { ENGINE_IGNORED_MESSAGE, ENGINES, runsOnV2, V2_DROPS_EMITS } from "../../../model/projections/engine-choice.ts";
import { isSystemProjection } from "../../../model/projections/projection-status.ts";
import type { CreateOptions, Projections } from "../../../model/projections/projections.ts";
import { callsEmit, EMITS_WILL_FAULT } from "../../../ops/projections/calls-emit.ts";
import { allowEmitsAdvice } from "../../../ops/projections/explain/finding.ts";
import { requireLoaded } from "../../../ops/projections/load-fault.ts";
import { unlessUnavailable } from "../../../ops/unless-unavailable.ts";
import { readProjectionFile, readRuleFile } from "../../files/projection-file.ts";
import { writeToTarget } from "../../first-write.ts";
import { flagsOf } from "../../flags/flags.ts";
import { choiceParser, parseNonEmpty } from "../../flags/value-parsers.ts";
import { formatExamples } from "../../help.ts";
import { openBackend } from "../../open-backend.ts";
import { printNote, printWarning } from "../../output/print.ts";
import { printProjectionChange } from "../../output/projection-status.ts";
import { confirmReset } from "./consequences.ts";

function addNameAndFileArguments(command: Command): Command {
  return command
    .argument("<name>", "the projection's name", parseNonEmpty)
    .argument("<file>", "its JavaScript source; - is standard input");
}

async function warnIfEmitIsDisabled(projections: Projections, name: string, source: string): Promise<void> {
  if (!callsEmit(source) || (await unlessUnavailable(projections.config(name)))?.emitEnabled !== false) return;
  const effect = runsOnV2(await projections.status(name)) ? V2_DROPS_EMITS : EMITS_WILL_FAULT;
  printWarning(`${effect} ${adviceAsCommands([allowEmitsAdvice(name)])}`);
}

export function addCreateCommand(projection: Command): void {
  addNameAndFileArguments(projection.command("create"))
    .description("compile a projection and add it")
    .option("--emit", "allow emit and linkTo")
    .option("--track", "record the streams that it emits to, so that delete can remove them")
    .option(
      "--mode <mode>",
      "continuous (the default), onetime or transient",
      choiceParser("Continuous", "OneTime", "Transient"),
    )
    .option("--engine <engine>", "a server's engine, for good: v1 (the default) or v2", choiceParser(...ENGINES))
    .option("--stopped", "do not start it")
    .option("--from <place>", "start (the default), or end to skip the existing events", choiceParser("start", "end"))
    .addHelpText(
      "after",
      formatExamples(
        "projection create revenue revenue.js",
        "projection create router router.js --emit --track --from end",
      ),
    )
    .action(async (name: string, path: string, options: CreateOptions, command: Command) => {
      const flags = flagsOf(command);
      const { source, warnings } = await readProjectionFile(path, flags);
      const { projections } = await writeToTarget(flags, async (backend) => {
        await backend.projections.create(name, source, options);
        return backend;
      });
      warnings.forEach(printWarning);
      if (options.track && !options.emit) printWarning("--track does nothing without --emit.");
      if (options.engine === "v2" && (await projections.status(name)).engineIgnored) printNote(ENGINE_IGNORED_MESSAGE);
      await warnIfEmitIsDisabled(projections, name, source);
      await requireLoaded(projections, name);
      await printProjectionChange(flags, projections, name, "Created");
    });
}

export function addUpdateCommand(projection: Command): void {
  addNameAndFileArguments(projection.command("update"))
    .description("replace a projection's source, keeping its state and position")
    .option("--reset", "also start again from the first event")
    .option("--emit", "allow emit and linkTo from now on")
    .addHelpText(
      "after",
      formatExamples("projection update revenue revenue.js", "projection update revenue - --reset --yes"),
    )
    .action(async (name: string, path: string, options: { reset?: true; emit?: true }, command: Command) => {
      const flags = flagsOf(command);
      const { source, warnings } = await (isSystemProjection(name)
        ? readRuleFile(path)
        : readProjectionFile(path, flags));
      const backend = await openBackend(flags, "write");
      const { projections } = backend;
      if (options.reset) await confirmReset(flags, backend, [name]);
      await projections.update(name, source, options);
      warnings.forEach(printWarning);
      await warnIfEmitIsDisabled(projections, name, source);
      await requireLoaded(projections, name);
      await printProjectionChange(flags, projections, name, options.reset ? "Updated and reset" : "Updated");
    });
}
