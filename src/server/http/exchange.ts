import type { Address } from "../../model/connection/addresses.ts";
import type { Permission } from "../access.ts";
import type { ServedNode } from "../node.ts";

export interface HttpRequest {
  node: ServedNode;
  /** The projection in the path, if the route has one. */
  name: string;
  /** As the client reached us. */
  address: Address;
  baseUrl: string;
  /** In any letter case. */
  parameter(name: string): string | undefined;
  /** Undefined when it is absent. */
  flag(name: string): boolean | undefined;
  body(): Promise<string>;
  require(need: Permission): void;
}

export interface HttpReply {
  status?: number;
  headers?: Record<string, string>;
  /** JSON text, unless the headers say otherwise. */
  body?: string;
}

export interface Route {
  method: "GET" | "POST" | "PUT" | "DELETE";
  /** With `{name}` for a projection's name. */
  path: string;
  need: Permission;
  answer(request: HttpRequest): Promise<HttpReply>;
}

export function json(value: unknown): HttpReply {
  return { body: JSON.stringify(value, undefined, 2) };
}
