import { invalid } from "../../model/errors.ts";
import { readText, type TextFile, withLineNumber } from "../import/text-file.ts";
import { parseJsonSequence } from "./json-sequence.ts";
import type { ExactJson } from "./value.ts";

/** The members of a partition or emitted event, by key. Only the keys that the expectation has are compared. */
export type ComparedMembers = Map<string, ExactJson>;

/** What a projection test expects from a fold, as read from an expectation file. */
export interface Expectation {
  /** Absent if partitions are not to be compared. The same holds for `emits`. */
  partitions?: Map<string, ComparedMembers>;
  emits?: ComparedMembers[];
  /** A substring of the message of the fault that must end the fold. */
  error?: string;
}

const MAX_FILE_BYTES = 256 * 1024 * 1024;
const ENTRY_KEYS = ["partition", "state", "result", "emitted", "error"];
const EMIT_KEYS = ["stream", "type", "data", "metadata"];

/**
 * Checks that a value is an object with only the allowed keys. A misspelt key would otherwise let the test pass
 * unchecked.
 */
function requireMembers(value: ExactJson, subject: string, keys: string[]): ComparedMembers {
  const advice = `Its keys may be ${keys.map((key) => `"${key}"`).join(", ")}.`;
  if (!(value instanceof Map) || value.size === 0) throw invalid(`${subject} must be an object with a key. ${advice}`);
  const unknownKey = [...value.keys()].find((key) => !keys.includes(key));
  if (unknownKey !== undefined) throw invalid(`${subject} cannot have ${JSON.stringify(unknownKey)}. ${advice}`);
  return value;
}

function readStringMember(members: ComparedMembers, key: string): string | undefined {
  const value = members.get(key);
  if (value === undefined) return undefined;
  if (typeof value === "string" && value.startsWith('"')) return JSON.parse(value);
  throw invalid(`"${key}" must be a string.`);
}

function addEntry(expectation: Expectation, entry: ComparedMembers): void {
  const emitted = entry.get("emitted");
  if (emitted !== undefined) {
    if (!Array.isArray(emitted)) throw invalid('"emitted" must be a list of events, or [] for none.');
    expectation.emits ??= [];
    for (const emit of emitted) expectation.emits.push(requireMembers(emit, "An emitted event", EMIT_KEYS));
  }
  const error = readStringMember(entry, "error");
  if (error !== undefined && expectation.error !== undefined) throw invalid('A fold has only one "error". Keep one.');
  expectation.error ??= error;

  const values = new Map([...entry].filter(([key]) => key === "state" || key === "result"));
  if (values.size === 0 && !entry.has("partition")) return;
  const partition = readStringMember(entry, "partition") ?? "";
  expectation.partitions ??= new Map();
  if (expectation.partitions.has(partition)) {
    throw invalid(`The partition ${JSON.stringify(partition)} is there twice. Keep one.`);
  }
  expectation.partitions.set(partition, values);
}

export async function readExpectation(file: TextFile): Promise<Expectation> {
  const expectation: Expectation = {};
  for (const { value, line } of parseJsonSequence(file, await readText(file, MAX_FILE_BYTES))) {
    try {
      addEntry(expectation, requireMembers(value, "An expectation", ENTRY_KEYS));
    } catch (error) {
      throw withLineNumber(file, line, error);
    }
  }
  // An empty file expects no partitions, since that is what `query --json` prints for none. It must not match every
  // result.
  if (!expectation.emits && expectation.error === undefined) expectation.partitions ??= new Map();
  return expectation;
}
