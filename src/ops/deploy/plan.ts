import type { Backend } from "../../model/backend.ts";
import { EstuiError, hasCode } from "../../model/errors.ts";
import { DEFAULT_CONFIG, type ProjectionConfig } from "../../model/projections/projection-config.ts";
import { isSystemProjection, type ProjectionStatus } from "../../model/projections/projection-status.ts";
import type { Projections } from "../../model/projections/projections.ts";
import { about } from "../about.ts";
import { textDiff } from "../line-diff.ts";
import { callsEmit, EMITS_WILL_FAULT } from "../projections/calls-emit.ts";
import { differingSettings } from "../projections/change-config.ts";
import type { Compile } from "../projections/check-source.ts";
import type { Finding } from "../projections/explain/finding.ts";
import { sourceAt } from "../projections/history.ts";
import type { DesiredProjection } from "./desired-projections.ts";
import { isSameText, resetReasonOf } from "./sources.ts";

/** What is to be done to one projection. */
export interface Step {
  wanted: DesiredProjection;
  action: "create" | "update" | "unchanged" | "reset";
  changesSource: boolean;
  /** The settings to be set. */
  config: Partial<ProjectionConfig>;
  /** In words, such as `source` and `emitEnabled=true`. */
  changes: string[];
  diff: string[];
  resetReason?: string;
  warnings: string[];
  /** Added by `withPortability`. */
  portability?: Finding[];
}

export interface PlanOptions {
  compile: Compile;
  /** Reset whatever gets another source. */
  reset?: boolean;
}

function changesOf(present: ProjectionConfig, wanted: Partial<ProjectionConfig>): string[] {
  return differingSettings(present, wanted).map((key) => `${key}=${wanted[key]}`);
}

function creation(wanted: DesiredProjection): Step {
  const { source, settings, warnings = [] } = wanted;
  // A bare source that emits would otherwise fault on its first event.
  const config = { emitEnabled: callsEmit(source), ...settings.config };
  const changes = [...(settings.enabled === false ? ["stopped"] : []), ...changesOf(DEFAULT_CONFIG, config)];
  return { wanted, action: "create", changesSource: true, config, changes, diff: [], warnings };
}

async function whyReset(
  projections: Projections,
  { name, mode }: ProjectionStatus,
  old: string,
  { definition }: DesiredProjection,
  { compile, reset }: PlanOptions,
): Promise<string | undefined> {
  if (reset) return "it was asked for";
  if (mode !== "Continuous") return "it is not continuous, so it runs again";
  if (!definition) return undefined;
  // Compiled here where it can be, since a server words the same definition differently.
  const before = await compile(old).then(
    (compiled) => compiled.definition,
    (error) => (hasCode(error, "invalid") ? projections.definition(name) : Promise.reject(error)),
  );
  return before && resetReasonOf(before, definition);
}

async function revision(
  projections: Projections,
  present: ProjectionStatus,
  wanted: DesiredProjection,
  options: PlanOptions,
): Promise<Step> {
  const { name, source, settings } = wanted;
  if (present.mode !== (settings.mode ?? (present.mode === "Transient" ? "Continuous" : present.mode))) {
    throw new EstuiError("wrong-state", `"${name}" is ${present.mode}, and a mode cannot change. Delete it first.`);
  }
  const [old, oldConfig] = await Promise.all([projections.source(name), projections.config(name)]);
  const changesSource = !isSameText(old, source);
  const config = Object.fromEntries(
    differingSettings(oldConfig, settings.config).map((key) => [key, settings.config[key]]),
  );
  const changes = [...(changesSource ? ["source"] : []), ...changesOf(oldConfig, config)];
  const resetReason = changesSource ? await whyReset(projections, present, old, wanted, options) : undefined;
  const warnings = changesSource ? [...(wanted.warnings ?? [])] : [];
  if (!{ ...oldConfig, ...config }.emitEnabled && callsEmit(source)) {
    warnings.push(EMITS_WILL_FAULT);
  }
  const action = resetReason ? "reset" : changes.length > 0 ? "update" : "unchanged";
  const diff = changesSource ? textDiff(old, source) : [];
  return { wanted, action, changesSource, config, changes, diff, resetReason, warnings };
}

/** Only looks. */
export async function planDeploy(
  projections: Projections,
  all: DesiredProjection[],
  options: PlanOptions,
): Promise<Step[]> {
  const steps: Step[] = [];
  for (const wanted of all) {
    // By name, not from the list, so that a name which a server would create and then never answer for is refused now.
    const present = await projections
      .status(wanted.name)
      .catch((error) => (hasCode(error, "not-found") ? undefined : Promise.reject(error)));
    steps.push(present ? await revision(projections, present, wanted, options) : creation(wanted));
  }
  return steps;
}

/** A rollback is a deploy of one earlier source, with no settings. */
export async function planRollback(
  backend: Backend,
  name: string,
  version: number,
  options: PlanOptions,
): Promise<Step[]> {
  const source = await sourceAt(backend, name, version);
  const compiled = isSystemProjection(name)
    ? {}
    : await options.compile(source).catch((error) => Promise.reject(about(`Version ${version}`, error)));
  return planDeploy(backend.projections, [{ name, source, settings: { config: {} }, ...compiled }], options);
}
