import type { AnyNode } from "acorn";
import { nameOf } from "./syntax.ts";

/** These exist in the sandbox but not in Jint 4.0, the JavaScript interpreter of KurrentDB 26.2. Jint 4.11 has most. */
const NEWER_GLOBALS = ["Intl", "Iterator", "DisposableStack", "AsyncDisposableStack"];
const NEWER_STATIC_METHODS = [
  "Array.fromAsync",
  "Error.captureStackTrace",
  "Error.isError",
  "JSON.rawJSON",
  "RegExp.escape",
];
const NEWER_METHODS = ["getOrInsert", "getOrInsertComputed"];

/** The name of the built-in that a name or a member stands for, if a server lacks it. */
export function newerBuiltInAt(node: AnyNode): string | undefined {
  if (node.type === "Identifier") return NEWER_GLOBALS.find((name) => name === node.name);
  if (node.type !== "MemberExpression") return undefined;
  const member = nameOf(node.property);
  return (
    NEWER_STATIC_METHODS.find((name) => name === `${nameOf(node.object)}.${member}`) ??
    NEWER_METHODS.find((name) => name === member)
  );
}
