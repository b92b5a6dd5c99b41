import { invalid } from "../../model/errors.ts";
import { atLine, readText, type TextFile } from "../import/text-file.ts";
import { jsonSequence } from "./json-sequence.ts";
import type { Value } from "./value.ts";

/** Only the members that are here are compared. */
export type Members = Map<string, Value>;

export interface Expectation {
  /** Absent when they are not to be compared. */
  partitions?: Map<string, Members>;
  emits?: Members[];
  /** Part of the message of the fault that must end the fold. */
  error?: string;
}

const MOST_BYTES = 256 * 1024 * 1024;
const ENTRY_KEYS = ["partition", "state", "result", "emitted", "error"];
const EMIT_KEYS = ["stream", "type", "data", "metadata"];

/** A misspelt key is refused, since the test would otherwise pass without looking at it. */
function membersFrom(value: Value, what: string, keys: string[]): Members {
  const wayOut = `Its keys may be ${keys.map((key) => `"${key}"`).join(", ")}.`;
  if (!(value instanceof Map) || value.size === 0) throw invalid(`${what} must be an object with a key. ${wayOut}`);
  const unknown = [...value.keys()].find((key) => !keys.includes(key));
  if (unknown !== undefined) throw invalid(`${what} cannot have ${JSON.stringify(unknown)}. ${wayOut}`);
  return value;
}

function textMember(members: Members, key: string): string | undefined {
  const value = members.get(key);
  if (value === undefined) return undefined;
  if (typeof value === "string" && value.startsWith('"')) return JSON.parse(value);
  throw invalid(`"${key}" must be a string.`);
}

function addEntry(expectation: Expectation, entry: Members): void {
  const emitted = entry.get("emitted");
  if (emitted !== undefined) {
    if (!Array.isArray(emitted)) throw invalid('"emitted" must be a list of events, or [] for none.');
    expectation.emits ??= [];
    for (const emit of emitted) expectation.emits.push(membersFrom(emit, "An emitted event", EMIT_KEYS));
  }
  const error = textMember(entry, "error");
  if (error !== undefined && expectation.error !== undefined) throw invalid('A fold has only one "error". Keep one.');
  expectation.error ??= error;

  const values = new Map([...entry].filter(([key]) => key === "state" || key === "result"));
  if (values.size === 0 && !entry.has("partition")) return;
  const partition = textMember(entry, "partition") ?? "";
  expectation.partitions ??= new Map();
  if (expectation.partitions.has(partition)) {
    throw invalid(`The partition ${JSON.stringify(partition)} is there twice. Keep one.`);
  }
  expectation.partitions.set(partition, values);
}

export async function readExpectation(file: TextFile): Promise<Expectation> {
  const expectation: Expectation = {};
  for (const { value, line } of jsonSequence(file, await readText(file, MOST_BYTES))) {
    try {
      addEntry(expectation, membersFrom(value, "An expectation", ENTRY_KEYS));
    } catch (error) {
      throw atLine(file, line, error);
    }
  }
  // An empty file is what `query --json` prints for no partitions, and must not pass whatever happens.
  if (!expectation.emits && expectation.error === undefined) expectation.partitions ??= new Map();
  return expectation;
}
