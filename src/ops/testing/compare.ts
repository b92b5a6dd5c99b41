import { faultText } from "../../model/projections/projection-status.ts";
import type { PartitionState } from "../../model/projections/projections.ts";
import type { EmitOutput, QueryResult } from "../projections/query.ts";
import { emitJson } from "./emit-json.ts";
import type { ComparedMembers, Expectation } from "./expectation.ts";
import { findDifferences, type JsonDifference, parseExactJson } from "./value.ts";

/**
 * A difference between an expectation and a query's result. Without `partition` and `emit`, it concerns the fault. An
 * empty `path` means that the whole partition or emitted event is missing or unexpected.
 */
export interface Mismatch extends JsonDifference {
  partition?: string;
  /** The number of the emitted event, counted from 1. */
  emit?: number;
}

function compareMembers(expected?: ComparedMembers, actual?: ComparedMembers): JsonDifference[] {
  if (!expected || !actual) return [{ path: "", expected, actual }];
  return [...expected].flatMap(([key, value]) => [...findDifferences(key, value, actual.get(key))]);
}

function membersOfPartition({ state, result }: PartitionState): ComparedMembers {
  return new Map([
    ["state", parseExactJson(state)],
    ["result", parseExactJson(result)],
  ]);
}

function* partitionMismatches(
  expected: Map<string, ComparedMembers>,
  partitions: PartitionState[],
): Generator<Mismatch> {
  const actual = new Map(partitions.map((found) => [found.partition, found]));
  for (const partition of [...new Set([...expected.keys(), ...actual.keys()])].sort()) {
    const found = actual.get(partition);
    for (const difference of compareMembers(expected.get(partition), found && membersOfPartition(found))) {
      yield { partition, ...difference };
    }
  }
}

function* emitMismatches(expected: ComparedMembers[], emits: EmitOutput[]): Generator<Mismatch> {
  const actual = emits.map((emit) => parseExactJson(emitJson(emit)) as ComparedMembers);
  // The common suffix is ignored, so that one extra event does not make all the later ones differ.
  let commonSuffix = 0;
  const shorterLength = Math.min(expected.length, actual.length);
  while (
    commonSuffix < shorterLength &&
    compareMembers(expected.at(-1 - commonSuffix), actual.at(-1 - commonSuffix)).length === 0
  )
    commonSuffix++;
  const expectedHead = expected.slice(0, expected.length - commonSuffix);
  const actualHead = actual.slice(0, actual.length - commonSuffix);
  for (let index = 0; index < Math.max(expectedHead.length, actualHead.length); index++) {
    for (const difference of compareMembers(expectedHead[index], actualHead[index]))
      yield { emit: index + 1, ...difference };
  }
}

export function* mismatchesOf(
  { partitions, emits, error }: Expectation,
  queryResult: QueryResult,
): Generator<Mismatch> {
  const fault = queryResult.fault && faultText(queryResult.fault);
  if (error === undefined ? fault !== undefined : !fault?.includes(error)) {
    yield { path: "error", expected: JSON.stringify(error), actual: JSON.stringify(fault) };
    // An unexpected fault ended the fold early, so any other difference would only be a consequence of it.
    if (error === undefined) return;
  }
  if (partitions) yield* partitionMismatches(partitions, queryResult.partitions);
  if (emits) yield* emitMismatches(emits, queryResult.emits);
}
