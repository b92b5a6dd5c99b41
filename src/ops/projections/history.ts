import type { Backend } from "../../model/backend.ts";
import { EstuiError, hasCode } from "../../model/errors.ts";
import { membersOf } from "../../model/json.ts";
import { projectionStream } from "../../model/streams/stream-names.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { textOf } from "../../model/text/text.ts";
import { diffText } from "../line-diff.ts";
import { eventPages } from "../pages.ts";
import { type Deployment, parseDeployment } from "./deployment.ts";

const DEFINITION_TYPE = "$ProjectionUpdated";
/** Each start and stop writes a record too, so the one that set the source may be this far back. */
const MAX_RECORDS_SEARCHED = 64;

/** One `$ProjectionUpdated` event of a projection's definition stream. */
interface DefinitionRecord {
  version: number;
  epoch: unknown;
  time: number;
  source: string;
  /** Null unless the tool that wrote this version recorded itself. */
  deployment: Deployment | null;
}

export interface Version extends Omit<DefinitionRecord, "epoch"> {
  change: "first" | "updated" | "reset" | "updated and reset";
  current: boolean;
  /** The diff of the source against the previous version. */
  diff: string[];
}

/**
 * Reads a projection's definition records, oldest first. Those of a deleted projection with the same name are skipped,
 * because their version numbers may repeat.
 */
async function readDefinitionRecords({ streams, projections }: Backend, name: string): Promise<DefinitionRecord[]> {
  if ((await projections.status(name)).mode === "Transient") {
    throw new EstuiError("unsupported", `"${name}" is transient, so no history is kept. Make it continuous.`);
  }
  let records: DefinitionRecord[] = [];
  try {
    for await (const page of eventPages(streams, projectionStream(name))) {
      for (const { event } of page) {
        // The stream may hold other events: the definition of "a-result" shares its stream with the results of "a".
        if (event?.type !== DEFINITION_TYPE) continue;
        const { query, version = 0, epoch = 0, deleted } = membersOf(textOf(event.data));
        if (deleted) records = [];
        else if (typeof query === "string" && typeof version === "number") {
          records.push({
            version,
            epoch,
            time: event.created,
            source: query,
            deployment: parseDeployment(event.metadata),
          });
        }
      }
    }
  } catch (error) {
    if (!hasCode(error, "stream-not-found", "stream-deleted")) throw error;
  }
  return records;
}

function classifyChange(
  previous: DefinitionRecord | undefined,
  record: DefinitionRecord,
): Version["change"] | undefined {
  if (!previous) return "first";
  const isReset = previous.epoch !== record.epoch;
  if (previous.source !== record.source) return isReset ? "updated and reset" : "updated";
  return isReset ? "reset" : undefined;
}

/**
 * Returns the versions at which the source changed or the state was reset, oldest first. Stops and starts are omitted.
 */
export async function historyOf(backend: Backend, name: string): Promise<Version[]> {
  const records = await readDefinitionRecords(backend, name);
  const versions = records.flatMap((record, index) => {
    const previous = records[index - 1];
    const change = classifyChange(previous, record);
    if (!change) return [];
    const { version, time, source, deployment } = record;
    return [
      { version, time, change, source, deployment, diff: change === "reset" ? [] : diffText(previous?.source, source) },
    ];
  });
  return versions.map((version, index) => ({ ...version, current: index === versions.length - 1 }));
}

/** Returns who deployed the current source, in one read. Returns null if that is not on record, or cannot be read. */
export async function readCurrentDeployment(streams: Streams, name: string): Promise<Deployment | null> {
  try {
    const { events } = await streams.read(projectionStream(name), { backwards: true, count: MAX_RECORDS_SEARCHED });
    let currentSource: unknown;
    for (const { event } of events) {
      if (event?.type !== DEFINITION_TYPE) continue;
      const { query, deleted } = membersOf(textOf(event.data));
      currentSource ??= query;
      if (deleted || query !== currentSource) break;
      const deployment = parseDeployment(event.metadata);
      if (deployment) return deployment;
    }
  } catch (error) {
    if (!hasCode(error, "stream-not-found", "stream-deleted", "access-denied")) throw error;
  }
  return null;
}

export async function readSourceAtVersion(backend: Backend, name: string, version: number): Promise<string> {
  const record = (await readDefinitionRecords(backend, name)).findLast((candidate) => candidate.version === version);
  if (record) return record.source;
  throw new EstuiError("not-found", `"${name}" has no version ${version}. \`estui projection history\` lists them.`);
}
