import type { Command } from "commander";
import { examples } from "../help.ts";
import { addConfig } from "./projection/config.ts";
import { addCreate, addUpdate } from "./projection/define.ts";
import { addDelete, addLifecycle, addRestartSubsystem } from "./projection/lifecycle.ts";
import { addEmitted, addLog, addPartitions, addResult, addState } from "./projection/output.ts";
import { addList, addSource, addStatus } from "./projection/status.ts";
import { addWait } from "./projection/wait.ts";

const COMMANDS = [
  addList,
  addCreate,
  addUpdate,
  addLifecycle,
  addDelete,
  addStatus,
  addSource,
  addConfig,
  addWait,
  addState,
  addResult,
  addPartitions,
  addEmitted,
  addLog,
  addRestartSubsystem,
];

export function addProjection(program: Command): void {
  const projection = program
    .command("projection")
    .description("create, run and inspect projections")
    .addHelpText("after", examples("projection create revenue revenue.js", "projection result revenue"));
  for (const add of COMMANDS) add(projection);
}
