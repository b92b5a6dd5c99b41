import type { Command } from "commander";
import { formatExamples } from "../../help.ts";
import { addConfigCommand } from "./config.ts";
import { addCreateCommand, addUpdateCommand } from "./define.ts";
import { addDeleteCommand } from "./delete.ts";
import { addDeployCommand } from "./deploy.ts";
import { addExplainCommand } from "./explain.ts";
import { addHistoryCommand, addRollbackCommand } from "./history.ts";
import { addLifecycleCommands, addRestartSubsystemCommand } from "./lifecycle.ts";
import { addEmittedCommand, addLogCommand } from "./output.ts";
import { addPartitionsCommand } from "./partitions.ts";
import { addPullCommand } from "./pull.ts";
import { addSkipCommand } from "./skip.ts";
import { addSourceCommand } from "./source.ts";
import { addResultCommand, addStateCommand } from "./state-and-result.ts";
import { addListCommand, addStatusCommand } from "./status.ts";
import { addWaitCommand } from "./wait.ts";

const COMMANDS = [
  addListCommand,
  addCreateCommand,
  addUpdateCommand,
  addLifecycleCommands,
  addDeleteCommand,
  addStatusCommand,
  addExplainCommand,
  addSkipCommand,
  addSourceCommand,
  addConfigCommand,
  addWaitCommand,
  addStateCommand,
  addResultCommand,
  addPartitionsCommand,
  addEmittedCommand,
  addLogCommand,
  addHistoryCommand,
  addRollbackCommand,
  addPullCommand,
  addDeployCommand,
  addRestartSubsystemCommand,
];

export function addProjectionCommands(program: Command): void {
  const projection = program
    .command("projection")
    .description("create, run and inspect projections")
    .addHelpText("after", formatExamples("projection create revenue revenue.js", "projection result revenue"));
  for (const add of COMMANDS) add(projection);
}
