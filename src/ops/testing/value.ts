import { type Node, parseTree } from "jsonc-parser";

/** JSON in which a scalar stays text, so that long numbers keep their digits. */
export type Value = string | Value[] | Map<string, Value>;

/** A place where two values differ. A side is absent when it has nothing there. */
export interface ValueDifference {
  path: string;
  expected?: Value;
  actual?: Value;
}

export function valueOfNode(node: Node, text: string): Value {
  const children = node.children ?? [];
  if (node.type === "array") return children.map((child) => valueOfNode(child, text));
  if (node.type === "object") {
    const members = children.map((member) => member.children as [Node, Node]);
    return new Map(members.map(([key, value]) => [key.value, valueOfNode(value, text)]));
  }
  return node.type === "string" ? JSON.stringify(node.value) : text.slice(node.offset, node.offset + node.length);
}

/** Takes valid JSON. Having none counts as `null`, which is how it is printed. */
export function valueOfJson(json = "null"): Value {
  return valueOfNode(parseTree(json) as Node, json);
}

export function valueText(value: Value): string {
  if (typeof value === "string") return value;
  if (Array.isArray(value)) return `[${value.map(valueText).join(",")}]`;
  return `{${[...value].map(([key, member]) => `${JSON.stringify(key)}:${valueText(member)}`).join(",")}}`;
}

/** `1.50` is `1.5`, but two long integers that round alike are not the same. */
function isSameScalar(a: string, b: string): boolean {
  if (/^-?\d+$/.test(a) && /^-?\d+$/.test(b)) return BigInt(a) === BigInt(b);
  return a === b || Number(a) === Number(b);
}

function memberPath(path: string, key: string): string {
  return /^[A-Za-z_$][\w$]*$/.test(key) ? `${path}.${key}` : `${path}[${JSON.stringify(key)}]`;
}

/** The order of an object's keys does not count. */
export function* differencesOf(path: string, expected?: Value, actual?: Value): Generator<ValueDifference> {
  if (expected instanceof Map && actual instanceof Map) {
    for (const key of new Set([...expected.keys(), ...actual.keys()])) {
      yield* differencesOf(memberPath(path, key), expected.get(key), actual.get(key));
    }
  } else if (Array.isArray(expected) && Array.isArray(actual)) {
    for (let index = 0; index < Math.max(expected.length, actual.length); index++) {
      yield* differencesOf(`${path}[${index}]`, expected[index], actual[index]);
    }
  } else if (typeof expected !== "string" || typeof actual !== "string" || !isSameScalar(expected, actual)) {
    yield { path, expected, actual };
  }
}
