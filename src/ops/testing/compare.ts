import { faultText } from "../../model/projections/projection-status.ts";
import type { PartitionState } from "../../model/projections/projections.ts";
import type { Emit, Outcome } from "../projections/query.ts";
import { emitJson } from "./emit-json.ts";
import type { Expectation, Members } from "./expectation.ts";
import { differencesOf, type ValueDifference, valueOfJson } from "./value.ts";

/** With neither `partition` nor `emit`, it is about the fault. An empty `path` is the whole partition or emit. */
export interface Mismatch extends ValueDifference {
  partition?: string;
  /** From 1. */
  emit?: number;
}

function memberDifferences(expected?: Members, actual?: Members): ValueDifference[] {
  if (!expected || !actual) return [{ path: "", expected, actual }];
  return [...expected].flatMap(([key, value]) => [...differencesOf(key, value, actual.get(key))]);
}

function membersOfPartition({ state, result }: PartitionState): Members {
  return new Map([
    ["state", valueOfJson(state)],
    ["result", valueOfJson(result)],
  ]);
}

function* partitionMismatches(expected: Map<string, Members>, partitions: PartitionState[]): Generator<Mismatch> {
  const actual = new Map(partitions.map((found) => [found.partition, found]));
  for (const partition of [...new Set([...expected.keys(), ...actual.keys()])].sort()) {
    const found = actual.get(partition);
    for (const difference of memberDifferences(expected.get(partition), found && membersOfPartition(found))) {
      yield { partition, ...difference };
    }
  }
}

function* emitMismatches(expected: Members[], emits: Emit[]): Generator<Mismatch> {
  const actual = emits.map((emit) => valueOfJson(emitJson(emit)) as Members);
  // The common end is set aside, so that one emit too many does not make all the later ones differ.
  let common = 0;
  const most = Math.min(expected.length, actual.length);
  while (common < most && memberDifferences(expected.at(-1 - common), actual.at(-1 - common)).length === 0) common++;
  const wanted = expected.slice(0, expected.length - common);
  const found = actual.slice(0, actual.length - common);
  for (let index = 0; index < Math.max(wanted.length, found.length); index++) {
    for (const difference of memberDifferences(wanted[index], found[index])) yield { emit: index + 1, ...difference };
  }
}

export function* mismatchesOf({ partitions, emits, error }: Expectation, outcome: Outcome): Generator<Mismatch> {
  const fault = outcome.fault && faultText(outcome.fault);
  if (error === undefined ? fault !== undefined : !fault?.includes(error)) {
    yield { path: "error", expected: JSON.stringify(error), actual: JSON.stringify(fault) };
    // The fold was cut short, so every other difference would only follow from this one.
    if (error === undefined) return;
  }
  if (partitions) yield* partitionMismatches(partitions, outcome.partitions);
  if (emits) yield* emitMismatches(emits, outcome.emits);
}
