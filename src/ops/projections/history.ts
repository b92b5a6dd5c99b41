import type { Backend } from "../../model/backend.ts";
import { EstuiError, hasCode } from "../../model/errors.ts";
import { membersOf } from "../../model/json.ts";
import { projectionStream } from "../../model/streams/stream-names.ts";
import { textOf } from "../../model/text/text.ts";
import { textDiff } from "../line-diff.ts";
import { eventPages } from "../pages.ts";

interface Recorded {
  version: number;
  epoch: unknown;
  time: number;
  source: string;
}

export interface Version extends Omit<Recorded, "epoch"> {
  change: "first" | "updated" | "reset" | "updated and reset";
  current: boolean;
  /** From the version before. */
  diff: string[];
}

/** Oldest first. What an earlier projection of that name left is passed over, as its numbers may repeat. */
async function recordsOf({ streams, projections }: Backend, name: string): Promise<Recorded[]> {
  if ((await projections.status(name)).mode === "Transient") {
    throw new EstuiError("unsupported", `"${name}" is transient, so no history is kept. Make it continuous.`);
  }
  let records: Recorded[] = [];
  try {
    for await (const page of eventPages(streams, projectionStream(name))) {
      for (const { event } of page) {
        // The definition of "a-result" shares its stream with the results of "a".
        if (event?.type !== "$ProjectionUpdated") continue;
        const { query, version = 0, epoch = 0, deleted } = membersOf(textOf(event.data));
        if (deleted) records = [];
        else if (typeof query === "string" && typeof version === "number") {
          records.push({ version, epoch, time: event.created, source: query });
        }
      }
    }
  } catch (error) {
    if (!hasCode(error, "stream-not-found", "stream-deleted")) throw error;
  }
  return records;
}

function changeOf(before: Recorded | undefined, record: Recorded): Version["change"] | undefined {
  if (!before) return "first";
  const isReset = before.epoch !== record.epoch;
  if (before.source !== record.source) return isReset ? "updated and reset" : "updated";
  return isReset ? "reset" : undefined;
}

/** The versions at which the source changed or the state was reset, oldest first. Stops and starts are left out. */
export async function historyOf(backend: Backend, name: string): Promise<Version[]> {
  const records = await recordsOf(backend, name);
  const versions = records.flatMap((record, at) => {
    const before = records[at - 1];
    const change = changeOf(before, record);
    if (!change) return [];
    const { version, time, source } = record;
    return [{ version, time, change, source, diff: change === "reset" ? [] : textDiff(before?.source, source) }];
  });
  return versions.map((version, at) => ({ ...version, current: at === versions.length - 1 }));
}

export async function sourceAt(backend: Backend, name: string, version: number): Promise<string> {
  const record = (await recordsOf(backend, name)).findLast((candidate) => candidate.version === version);
  if (record) return record.source;
  throw new EstuiError("not-found", `"${name}" has no version ${version}. \`estui projection history\` lists them.`);
}
