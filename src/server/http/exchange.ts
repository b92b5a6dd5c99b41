import type { Address } from "../../model/connection/addresses.ts";
import type { Permission } from "../access.ts";
import type { ServedNode } from "../node.ts";

/** A request as a route's handler receives it. */
export interface HttpRequest {
  node: ServedNode;
  /** The projection name in the path, or `""` if the route has none. */
  name: string;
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
  /** The path, with `{name}` in place of a projection's name. */
  path: string;
  permission: Permission;
  handle(request: HttpRequest): Promise<HttpReply>;
}

export function jsonReply(value: unknown): HttpReply {
  return { body: JSON.stringify(value, undefined, 2) };
}
