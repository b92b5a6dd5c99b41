import type { AnyNode } from "acorn";
import { nameOf, staticTextOf } from "./syntax.ts";

/** Seconds and milliseconds are the same in every zone. */
const LOCAL_METHOD =
  /^((get|set)(FullYear|Year|Month|Date|Hours|Minutes)|getDay|getTimezoneOffset|to(Locale)?(Date|Time)String)$/;

/** Other values have these methods too, so they count only when called on `new Date(…)` itself. */
const LOCAL_TEXT_METHOD = /^to(Locale)?String$/;

const TIME_WITHOUT_ZONE = /\d\d:\d\d(:\d\d(\.\d+)?)?$/;

function isDate(node: AnyNode): boolean {
  return node.type === "Identifier" && node.name === "Date";
}

function lacksZone(argument: AnyNode | undefined): boolean {
  const { text, isComplete } = argument ? staticTextOf(argument) : { text: "", isComplete: false };
  return isComplete && TIME_WITHOUT_ZONE.test(text) && !/[+-]\d\d:\d\d$/.test(text);
}

/** Whether the value of a call, or of a `new`, depends on the time zone. */
export function usesLocalTime(node: AnyNode): boolean {
  if (node.type === "NewExpression")
    return isDate(node.callee) && (node.arguments.length > 1 || lacksZone(node.arguments[0]));
  if (node.type !== "CallExpression") return false;
  const { callee } = node;
  if (callee.type !== "MemberExpression") return isDate(callee);
  const method = nameOf(callee.property) ?? "";
  if (isDate(callee.object)) return method === "parse" && lacksZone(node.arguments[0]);
  const isOnNewDate = callee.object.type === "NewExpression" && isDate(callee.object.callee);
  return LOCAL_METHOD.test(method) || (isOnNewDate && LOCAL_TEXT_METHOD.test(method));
}
