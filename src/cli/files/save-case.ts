import { Readable } from "node:stream";
import { isDeepStrictEqual } from "node:util";
import { openEmbedded } from "../../embedded/embedded-backend.ts";
import { EstuiError } from "../../model/errors.ts";
import { cursorIn } from "../../model/projections/definition.ts";
import type { Dialect } from "../../model/projections/dialect.ts";
import { importEvents } from "../../ops/import/import-events.ts";
import { type QueryResult, resultOfFold } from "../../ops/projections/query.ts";
import { emitJson } from "../../ops/testing/emit-json.ts";
import { spanEventLines } from "../../ops/testing/span-events.ts";
import type { LaunchOptions } from "../../tui/contexts/launch-options.ts";
import { toPartitionJson } from "../output/format.ts";
import { chunksOfLines, writeNewFiles } from "./new-files.ts";

type SaveCaseRequest = Parameters<NonNullable<LaunchOptions["saveCase"]>>[0];

/** Folds the events from their saved text, exactly as `query --events` will read them. */
async function foldEventLines(lines: string[], source: string, dialect?: Dialect): Promise<QueryResult> {
  const scratch = await openEmbedded({ path: ":memory:", access: "create" });
  try {
    await importEvents(scratch.streams, [{ name: "The events", open: () => Readable.from(chunksOfLines(lines)) }]);
    return await resultOfFold(scratch.streams, source, { dialect, keepsEmits: true });
  } finally {
    await scratch.close();
  }
}

function toExpectationLines({ partitions, emits, fault }: QueryResult): string[] {
  return [
    ...partitions.map(toPartitionJson),
    ...(emits.length === 0 ? [""] : emits.map(emitJson)).map((emit) => `{"emitted":[${emit}]}`),
    ...(fault ? [JSON.stringify({ error: fault.message })] : []),
  ];
}

/** Returns warnings if the saved test has a different outcome from the one that the user saw in the debugger. */
async function findCaveats(
  { backend, source, span }: SaveCaseRequest,
  savedLines: string[],
  dialect?: Dialect,
): Promise<string[]> {
  if (span.inputs.some(({ stream }) => cursorIn(span.from, stream) > cursorIn(new Map(), stream))) {
    return [
      "Stepping began at a checkpoint, and the test begins with no state, so its outcome differs from the debugger's.",
    ];
  }
  const stepped = await resultOfFold(backend.streams, source, { dialect, keepsEmits: true, until: span.to });
  if (isDeepStrictEqual(toExpectationLines(stepped), savedLines)) return [];
  return [
    "Its outcome differs from the debugger's: the source uses the clock, random numbers, or something that the file lacks.",
  ];
}

/**
 * Saves a range of events and their outcome as a test case for `query --events --expect`. Returns a message for the
 * user.
 */
export async function saveCase(request: SaveCaseRequest, { dialect }: { dialect?: Dialect }): Promise<string> {
  const events = await spanEventLines(request.backend.streams, request.span);
  if (events.length === 0) throw new EstuiError("invalid", "There is no event to save. Step over one first.");
  const outcome = await foldEventLines(events, request.source, dialect);
  const expected = toExpectationLines(outcome);
  const caveats = await findCaveats(request, expected, dialect);
  if (outcome.fault) caveats.push('It expects the fault: once that is fixed, replace its "error" line.');
  const paths = await writeNewFiles(request.name, { ".events.ndjson": events, ".expect.ndjson": expected });
  return [`Saved ${paths.join(" and ")}.`, ...caveats].join(" ");
}
