import type { Backend } from "../../model/backend.ts";
import type { Dialect } from "../../model/projections/dialect.ts";
import { remedyFor } from "../projections/explain/finding.ts";
import { replay } from "../projections/explain/sample.ts";
import { isAboutOldFeature } from "../projections/portability/checks.ts";
import { portabilityFindings } from "../projections/portability/portability.ts";
import type { Step } from "./plan.ts";

/** Adds to each step the ways in which its projection would behave differently on a server. */
export async function withPortability(backend: Backend, steps: Step[], dialect?: Dialect): Promise<Step[]> {
  const checked: Step[] = [];
  for (const step of steps) {
    const { name, source, definition, settings, warnings = [] } = step.wanted;
    const status = step.action === "create" ? undefined : await backend.projections.status(name);
    const mode = status?.mode ?? settings.mode ?? "Continuous";
    const subject = { name, source, mode, warnings, status, replay: () => replay(backend, { source, dialect }) };
    const findings = definition ? await portabilityFindings(backend, { ...subject, definition }) : [];
    const portability = findings.map((finding) => ({ ...finding, remedy: remedyFor(name, finding.remedy) }));
    checked.push({ ...step, portability, warnings: step.warnings.filter((text) => !isAboutOldFeature(text)) });
  }
  return checked;
}
