import { type Node, parseTree } from "jsonc-parser";

/** A JSON value whose scalars are kept as JSON text, so that long numbers keep all their digits. */
export type ExactJson = string | ExactJson[] | Map<string, ExactJson>;

/** A path at which two values differ. `expected` or `actual` is absent if that value has nothing at the path. */
export interface JsonDifference {
  path: string;
  expected?: ExactJson;
  actual?: ExactJson;
}

export function toExactJson(node: Node, text: string): ExactJson {
  const children = node.children ?? [];
  if (node.type === "array") return children.map((child) => toExactJson(child, text));
  if (node.type === "object") {
    const members = children.map((member) => member.children as [Node, Node]);
    return new Map(members.map(([key, value]) => [key.value, toExactJson(value, text)]));
  }
  return node.type === "string" ? JSON.stringify(node.value) : text.slice(node.offset, node.offset + node.length);
}

/** Parses a text that must be valid JSON. An absent text counts as `null`, which is how an absent state is printed. */
export function parseExactJson(json = "null"): ExactJson {
  return toExactJson(parseTree(json) as Node, json);
}

export function valueText(value: ExactJson): string {
  if (typeof value === "string") return value;
  if (Array.isArray(value)) return `[${value.map(valueText).join(",")}]`;
  return `{${[...value].map(([key, member]) => `${JSON.stringify(key)}:${valueText(member)}`).join(",")}}`;
}

/**
 * Compares numbers by value, so `1.50` equals `1.5`. Integers are compared exactly, even beyond a double's precision.
 */
function isSameScalar(a: string, b: string): boolean {
  if (/^-?\d+$/.test(a) && /^-?\d+$/.test(b)) return BigInt(a) === BigInt(b);
  return a === b || Number(a) === Number(b);
}

function memberPath(path: string, key: string): string {
  return /^[A-Za-z_$][\w$]*$/.test(key) ? `${path}.${key}` : `${path}[${JSON.stringify(key)}]`;
}

/** Yields every path at which two values differ. The order of an object's keys is ignored. */
export function* findDifferences(path: string, expected?: ExactJson, actual?: ExactJson): Generator<JsonDifference> {
  if (expected instanceof Map && actual instanceof Map) {
    for (const key of new Set([...expected.keys(), ...actual.keys()])) {
      yield* findDifferences(memberPath(path, key), expected.get(key), actual.get(key));
    }
  } else if (Array.isArray(expected) && Array.isArray(actual)) {
    for (let index = 0; index < Math.max(expected.length, actual.length); index++) {
      yield* findDifferences(`${path}[${index}]`, expected[index], actual[index]);
    }
  } else if (typeof expected !== "string" || typeof actual !== "string" || !isSameScalar(expected, actual)) {
    yield { path, expected, actual };
  }
}
