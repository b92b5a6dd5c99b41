import type { Command } from "commander";
import { examples } from "../help.ts";
import { addConfig } from "./projection/config.ts";
import { addCreate, addUpdate } from "./projection/define.ts";
import { addDelete } from "./projection/delete.ts";
import { addDeploy } from "./projection/deploy.ts";
import { addExplain } from "./projection/explain.ts";
import { addHistory, addRollback } from "./projection/history.ts";
import { addLifecycle, addRestartSubsystem } from "./projection/lifecycle.ts";
import { addEmitted, addLog, addResult, addState } from "./projection/output.ts";
import { addPartitions } from "./projection/partitions.ts";
import { addPull } from "./projection/pull.ts";
import { addSkip } from "./projection/skip.ts";
import { addSource } from "./projection/source.ts";
import { addList, addStatus } from "./projection/status.ts";
import { addWait } from "./projection/wait.ts";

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
