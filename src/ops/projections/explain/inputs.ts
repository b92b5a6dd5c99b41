import type { Backend } from "../../../model/backend.ts";
import type { Input } from "../../../model/projections/definition.ts";
import type { StaleIndex } from "../../../model/projections/projection-status.ts";
import { staleIndexText } from "../../../model/projections/stale-index.ts";
import { ALL, CATEGORY_PREFIX } from "../../../model/streams/stream-names.ts";
import { findStream } from "../../streams/find-stream.ts";
import { unlessUnavailable } from "../../unless-unavailable.ts";
import { findStaleIndex, plainInput } from "../stale-indexes.ts";
import { type Finding, note, warning } from "./finding.ts";

const MAX_NAMES_SEARCHED = 100;

export function staleIndexFinding(stale: StaleIndex): Finding {
  const { health, projection } = stale;
  if (health === "catching-up")
    return note("system-projection-behind", staleIndexText(stale), "Wait for it to catch up.");
  const kind = health === "stopped" ? "start" : "explain";
  return warning("system-projection-stopped", staleIndexText(stale), { action: { kind, projection } });
}

async function systemProjectionFinding(backend: Backend, stream: string): Promise<Finding | undefined> {
  const stale = await findStaleIndex(backend, [plainInput(stream)]);
  return stale && staleIndexFinding(stale);
}

/** A category whose name has a dash is empty, because `$by_category` splits stream names at the first dash by default. */
async function dashedCategoryFinding(
  { streams, projections }: Backend,
  category: string,
): Promise<Finding | undefined> {
  if (!category.includes("-")) return undefined;
  const splitRule = await unlessUnavailable(projections.source("$by_category"));
  if (splitRule !== undefined && !/^\s*first\s+-\s*$/i.test(splitRule)) return undefined;
  const listed = await unlessUnavailable(streams.list({ filter: `${category}-`, count: MAX_NAMES_SEARCHED }));
  const example = listed?.find(({ stream }) => stream.startsWith(`${category}-`))?.stream ?? `${category}-1`;
  const actualCategory = category.slice(0, category.indexOf("-"));
  return warning(
    "category-split",
    `The category "${category}" is empty: names split at the first dash, so "${example}" is in "${actualCategory}".`,
    `Use fromCategory(${JSON.stringify(actualCategory)}) and test streamId, or name streams with no dash in the category.`,
  );
}

async function emptyInputFinding(backend: Backend, stream: string): Promise<Finding | undefined> {
  const found = stream === ALL ? undefined : await unlessUnavailable(findStream(backend.streams, stream));
  if (typeof found !== "string") return undefined;
  const isCategory = stream.startsWith(CATEGORY_PREFIX);
  const dashFinding = isCategory
    ? await dashedCategoryFinding(backend, stream.slice(CATEGORY_PREFIX.length))
    : undefined;
  const message = `Its input "${stream}" ${found === "deleted" ? "was hard-deleted" : "has no events"}.`;
  return (
    dashFinding ??
    warning("input-empty", message, { purpose: "Check its spelling and letter case", action: { kind: "list-streams" } })
  );
}

/** Finds why an input may get no events. */
export async function inputFindings(backend: Backend, inputs: Input[]): Promise<Finding[]> {
  const findings: (Finding | undefined)[] = [];
  for (const { stream } of inputs) {
    const [stale, empty] = await Promise.all([
      systemProjectionFinding(backend, stream),
      emptyInputFinding(backend, stream),
    ]);
    // A stopped system projection already explains why the input is empty.
    findings.push(stale, stale?.severity === "warning" && empty?.code === "input-empty" ? undefined : empty);
  }
  return findings.filter((finding) => finding !== undefined);
}
