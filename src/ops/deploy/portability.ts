import type { Backend } from "../../model/backend.ts";
import type { Dialect } from "../../model/projections/dialect.ts";
import { replayFirstEvents } from "../projections/explain/sample.ts";
import { portabilityFindings } from "../projections/portability/portability.ts";
import type { PlanStep } from "./plan.ts";

/** Adds to each step the ways in which its projection would behave differently on a server. */
export async function withPortability(backend: Backend, steps: PlanStep[], dialect?: Dialect): Promise<PlanStep[]> {
  const checked: PlanStep[] = [];
  for (const step of steps) {
    const { name, source, definition, settings, legacyWarnings = [] } = step.wanted;
    const status = step.action === "create" ? undefined : await backend.projections.status(name);
    const mode = status?.mode ?? settings.mode ?? "Continuous";
    const subject = {
      name,
      source,
      mode,
      legacyWarnings,
      status,
      engine: settings.engine,
      isEmitEnabled: step.config.emitEnabled,
      replay: () => replayFirstEvents(backend, { source, dialect }),
    };
    const portability = definition ? await portabilityFindings(backend, { ...subject, definition }) : [];
    checked.push({ ...step, portability, warnings: step.warnings.filter((text) => !legacyWarnings.includes(text)) });
  }
  return checked;
}
