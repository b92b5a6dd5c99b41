import type { Backend } from "../../model/backend.ts";
import { EstuiError, hasCode } from "../../model/errors.ts";
import {
  assertResettable,
  checkEngineChoice,
  runsOnV2,
  v2RefusalError,
} from "../../model/projections/engine-choice.ts";
import { DEFAULT_CONFIG, type ProjectionConfig } from "../../model/projections/projection-config.ts";
import { isSystemProjection, type ProjectionStatus } from "../../model/projections/projection-status.ts";
import type { Projections } from "../../model/projections/projections.ts";
import { diffText } from "../line-diff.ts";
import { prefixError } from "../prefix-error.ts";
import { callsEmit, EMITS_WILL_FAULT } from "../projections/calls-emit.ts";
import { differingSettings } from "../projections/change-config.ts";
import type { CompileSource } from "../projections/check-source.ts";
import type { Finding } from "../projections/explain/finding.ts";
import { readSourceAtVersion } from "../projections/history.ts";
import type { DesiredProjection } from "./desired-projections.ts";
import { findIncompatibleChange, isEquivalentText } from "./sources.ts";

/** What a deploy will do to one projection. */
export interface PlanStep {
  wanted: DesiredProjection;
  action: "create" | "update" | "unchanged" | "reset";
  changesSource: boolean;
  /** The config values that the step sets. */
  config: Partial<ProjectionConfig>;
  /** The changes as they are shown to the user, such as `source` and `emitEnabled=true`. */
  changes: string[];
  diff: string[];
  resetReason?: string;
  warnings: string[];
  /** Added by `withPortability`. */
  portability?: Finding[];
}

export interface DeployPlanOptions {
  compile: CompileSource;
  /** Resets every projection whose source changes. */
  reset?: boolean;
}

function describeConfigChanges(current: ProjectionConfig, desired: Partial<ProjectionConfig>): string[] {
  return differingSettings(current, desired).map((key) => `${key}=${desired[key]}`);
}

function planCreate(wanted: DesiredProjection): PlanStep {
  const { name, source, settings, warnings = [] } = wanted;
  checkEngineChoice(name, { ...settings, track: settings.config.trackEmittedStreams });
  // Emitting is enabled by default if the source emits, because a source without settings would otherwise fault.
  const config = { emitEnabled: callsEmit(source), ...settings.config };
  const changes = [
    ...(settings.engine === "v2" ? ["engine v2"] : []),
    ...(settings.enabled === false ? ["stopped"] : []),
    ...describeConfigChanges(DEFAULT_CONFIG, config),
  ];
  return { wanted, action: "create", changesSource: true, config, changes, diff: [], warnings };
}

async function findResetReason(
  projections: Projections,
  { name, mode }: ProjectionStatus,
  oldSource: string,
  { definition }: DesiredProjection,
  { compile, reset }: DeployPlanOptions,
): Promise<string | undefined> {
  if (reset) return "it was asked for";
  if (mode !== "Continuous") return "it is not continuous, so it runs again";
  if (!definition) return undefined;
  // The old source is compiled locally if possible, because a server reports the same definition in a different form.
  const oldDefinition = await compile(oldSource).then(
    (compiled) => compiled.definition,
    (error) => (hasCode(error, "invalid") ? projections.definition(name) : Promise.reject(error)),
  );
  return oldDefinition && findIncompatibleChange(oldDefinition, definition);
}

async function planUpdate(
  projections: Projections,
  current: ProjectionStatus,
  wanted: DesiredProjection,
  options: DeployPlanOptions,
): Promise<PlanStep> {
  const { name, source, settings } = wanted;
  if (current.mode !== (settings.mode ?? (current.mode === "Transient" ? "Continuous" : current.mode))) {
    throw new EstuiError("wrong-state", `"${name}" is ${current.mode}, and a mode cannot change. Delete it first.`);
  }
  if (settings.engine && current.engine && settings.engine !== current.engine) {
    const cause = `"${name}" has engine ${current.engine}, and an engine cannot change`;
    const remedy = `To move it to ${settings.engine}, deploy it under another name, or delete it with its checkpoints first`;
    throw new EstuiError("wrong-state", `${cause}. ${remedy}. Either way it handles every event, and emits, again.`);
  }
  const [oldSource, oldConfig] = await Promise.all([projections.source(name), projections.config(name)]);
  const changesSource = !isEquivalentText(oldSource, source);
  const config = Object.fromEntries(
    differingSettings(oldConfig, settings.config).map((key) => [key, settings.config[key]]),
  );
  const changes = [...(changesSource ? ["source"] : []), ...describeConfigChanges(oldConfig, config)];
  const resetReason = changesSource
    ? await findResetReason(projections, current, oldSource, wanted, options)
    : undefined;
  try {
    if (resetReason) assertResettable(current);
  } catch (error) {
    throw prefixError(`A reset is needed, as ${resetReason}`, error);
  }
  if (config.trackEmittedStreams && runsOnV2(current)) throw v2RefusalError("track", name);
  const warnings = changesSource ? [...(wanted.warnings ?? [])] : [];
  if (!{ ...oldConfig, ...config }.emitEnabled && callsEmit(source) && !runsOnV2(current)) {
    warnings.push(EMITS_WILL_FAULT);
  }
  const action = resetReason ? "reset" : changes.length > 0 ? "update" : "unchanged";
  const diff = changesSource ? diffText(oldSource, source) : [];
  return { wanted, action, changesSource, config, changes, diff, resetReason, warnings };
}

/** Works out the steps of a deploy, without changing anything. */
export async function planDeploy(
  projections: Projections,
  desiredProjections: DesiredProjection[],
  options: DeployPlanOptions,
): Promise<PlanStep[]> {
  const steps: PlanStep[] = [];
  for (const wanted of desiredProjections) {
    // Each status is requested by name instead of taken from the list. That rejects, at this stage, a name that a
    // server would accept on creation but could not be queried for afterwards.
    const current = await projections
      .status(wanted.name)
      .catch((error) => (hasCode(error, "not-found") ? undefined : Promise.reject(error)));
    steps.push(current ? await planUpdate(projections, current, wanted, options) : planCreate(wanted));
  }
  return steps;
}

/** Plans a rollback, which is a deploy of one earlier source with no settings. */
export async function planRollback(
  backend: Backend,
  name: string,
  version: number,
  options: DeployPlanOptions,
): Promise<PlanStep[]> {
  const source = await readSourceAtVersion(backend, name, version);
  const compiled = isSystemProjection(name)
    ? {}
    : await options.compile(source).catch((error) => Promise.reject(prefixError(`Version ${version}`, error)));
  return planDeploy(backend.projections, [{ name, source, settings: { config: {} }, ...compiled }], options);
}
