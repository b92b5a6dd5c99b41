import type { Address } from "../../model/connection/addresses.ts";
import { invalid } from "../../model/errors.ts";
import type { Permission } from "../access.ts";
import type { ServedNode } from "../node.ts";

/** A request as a route's handler receives it. */
export interface HttpRequest {
  node: ServedNode;
  /** The projection name in the path, or `""` if the route has none. */
  name: string;
  /** Returns the decoded path segment that the route has in braces under this key, or `""` if it has none. */
  segment(key: string): string;
  header(name: "accept"): string | undefined;
  /** The address that the client used to reach this server. */
  address: Address;
  baseUrl: string;
  /** Returns a query parameter, ignoring the case of its name. */
  parameter(name: string): string | undefined;
  /** Returns a query parameter as a boolean, or undefined if it is absent or empty. */
  flag(name: string): boolean | undefined;
  body(): Promise<string>;
  require(permission: Permission): void;
}

export interface HttpReply {
  status?: number;
  headers?: Record<string, string>;
  /** The body, which is JSON text unless the headers set another content type. */
  body?: string;
}

export interface HttpRoute {
  method: "GET" | "POST" | "PUT" | "DELETE";
  /** The path, in which a segment such as `{name}` matches any text. Of the routes that match, the first is used. */
  path: string;
  permission: Permission;
  handle(request: HttpRequest): Promise<HttpReply>;
}

export function jsonReply(value: unknown): HttpReply {
  return { body: JSON.stringify(value, undefined, 2) };
}

/** Parses a number in a URL. `subject` names it in the error message. */
export function wholeNumberOf(text: string, subject: string, min: number, max?: number): number {
  const number = /^\d+$/.test(text) ? Math.min(Number(text), Number.MAX_SAFE_INTEGER) : Number.NaN;
  if (number >= min && number <= (max ?? number)) return number;
  throw invalid(`${subject} must be a whole number from ${min}${max === undefined ? "" : ` to ${max}`}.`);
}
