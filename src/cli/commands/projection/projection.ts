import type { Command } from "commander";
import { examples } from "../../help.ts";
import { addConfig } from "./config.ts";
import { addCreate, addUpdate } from "./define.ts";
import { addDelete } from "./delete.ts";
import { addDeploy } from "./deploy.ts";
import { addExplain } from "./explain.ts";
import { addHistory, addRollback } from "./history.ts";
import { addLifecycle, addRestartSubsystem } from "./lifecycle.ts";
import { addEmitted, addLog, addResult, addState } from "./output.ts";
import { addPartitions } from "./partitions.ts";
import { addPull } from "./pull.ts";
import { addSkip } from "./skip.ts";
import { addSource } from "./source.ts";
import { addList, addStatus } from "./status.ts";
import { addWait } from "./wait.ts";

const COMMANDS = [
  addList,
  addCreate,
  addUpdate,
  addLifecycle,
  addDelete,
  addStatus,
  addExplain,
  addSkip,
  addSource,
  addConfig,
  addWait,
  addState,
  addResult,
  addPartitions,
  addEmitted,
  addLog,
  addHistory,
  addRollback,
  addPull,
  addDeploy,
  addRestartSubsystem,
];

export function addProjection(program: Command): void {
  const projection = program
    .command("projection")
    .description("create, run and inspect projections")
    .addHelpText("after", examples("projection create revenue revenue.js", "projection result revenue"));
  for (const add of COMMANDS) add(projection);
}
