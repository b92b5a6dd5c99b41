import { sourceGlobals } from "./original-globals.ts";

/**
 * These built-ins are captured before the source runs, so that the realm still works if the source declares its own
 * `Map` or replaces `JSON.parse`.
 */
export const NativeMap = Map;
export const NativeSet = Set;
export const NativeDate = Date;
export const NativeError = Error;
export const NativePromise = Promise;
export const NativeProxy = Proxy;
export const NativeString = String;
export const { parse, stringify } = JSON;
export const { keys, getOwnPropertyNames, hasOwn } = Object;
export const { isView } = ArrayBuffer;
export const { isArray } = Array;
export const { apply } = Reflect;
export const { now } = Date;
export const globals = sourceGlobals;

export type UserFunction = (...args: unknown[]) => unknown;

export function isFunction(value: unknown): value is UserFunction {
  return typeof value === "function";
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return (typeof value === "object" && value !== null) || isFunction(value);
}

export const functionText = Function.prototype.call.bind(Function.prototype.toString) as (of: UserFunction) => string;
