import { nameTakenError, projectionNotFoundError, wrongPasswordError } from "../../model/backend-errors.ts";
import { authorityOf } from "../../model/connection/addresses.ts";
import { EstuiError } from "../../model/errors.ts";
import { tryParseJson } from "../../model/json.ts";
import { projectionPath } from "../../wire/http-projections.ts";
import type { CallAttempt, ClusterConnection } from "../connection/cluster-connection.ts";
import { isLeader } from "../connection/cluster-view.ts";
import { accessDeniedError, NotLeaderError } from "../connection/connection-errors.ts";
import { isSafePathSegment, type NodeHttpRequest, type NodeHttpResponse } from "../connection/http-client.ts";

export interface ProjectionRequest extends Pick<NodeHttpRequest, "method" | "body"> {
  /** The projection that the request is about. */
  name?: string;
  /** Appended to the projection's own path. A path that starts with `/projections` replaces it instead. */
  path?: string;
  parameters?: Record<string, string | boolean | undefined>;
  /** Overrides the default timeout of a call. */
  timeoutMs?: number;
}

const PROJECTIONS_OFF_MESSAGE = "Projections are switched off on this server. Start it with --run-projections=All.";

function requestPathOf({ name, path = "", parameters = {} }: ProjectionRequest, isEstui: boolean): string {
  const query = Object.entries(parameters).flatMap(([key, value]) =>
    value === undefined ? [] : `${key}=${encodeURIComponent(value)}`,
  );
  const search = query.length > 0 ? `?${query.join("&")}` : "";
  if (name !== undefined && !isSafePathSegment(name, isEstui))
    throw new EstuiError("unsupported", `A server cannot be asked about a projection named "${name}".`);
  return (name === undefined || path.startsWith("/projections") ? "" : projectionPath(name)) + path + search;
}

function translateHttpError(
  { status, text }: NodeHttpResponse,
  { node, hasCredentials }: CallAttempt,
  { name, method = "GET", path }: ProjectionRequest,
): EstuiError {
  const serverMessage = text.trim().slice(0, 300) || `HTTP ${status}`;
  const isOpenToAllUsers = method === "GET" && path !== "/config";
  // Every user may read projections, so a 401 for a read can only mean a wrong password.
  if (status === 401 && isOpenToAllUsers && hasCredentials) return wrongPasswordError();
  if (status === 401)
    return accessDeniedError(
      `${isOpenToAllUsers ? "look at" : "manage"} projections`,
      hasCredentials,
      isOpenToAllUsers ? "user" : "operator",
    );
  if (status === 404 && name !== undefined) return projectionNotFoundError(name);
  if (status === 409 && name !== undefined) return nameTakenError(name);
  if (status === 307 || status === 503) return new NotLeaderError(node.address);
  // This is how a follower says that it could not reach the leader.
  if (status === 500 && text === "" && !isLeader(node))
    return new EstuiError(
      "unavailable",
      `${authorityOf(node.address)} cannot reach its leader, which runs projections.`,
      { needsLeader: true },
    );
  if (status === 408 || status === 502 || status === 504) {
    return new EstuiError(
      "unavailable",
      `${authorityOf(node.address)} gave up on the request (HTTP ${status}). Try again.`,
    );
  }
  // A server returns 500 for anything that the projection's state does not allow, and for a mode that it no longer
  // supports.
  const codes = {
    400: "invalid",
    403: "refused",
    413: "too-large",
    500: /deprecated/.test(serverMessage) ? "unsupported" : "wrong-state",
  } as const;
  return new EstuiError(codes[status as keyof typeof codes] ?? "failed", `The server refuses: ${serverMessage}`);
}

/**
 * The client of a server's HTTP API for projections. gRPC is not used, because it has no calls for the source, the
 * config, creating a stopped projection or an update that keeps the emit flag. It also cannot distinguish no state from
 * `{}`, and hangs on a node that has just lost leadership.
 */
export class ProjectionApi {
  constructor(private readonly cluster: ClusterConnection) {}

  async requestText(request: ProjectionRequest): Promise<string> {
    const send = async (attempt: CallAttempt): Promise<string> => {
      const path = requestPathOf(request, attempt.node.isEstui);
      if (!attempt.node.hasProjections) throw new EstuiError("unsupported", PROJECTIONS_OFF_MESSAGE);
      const response = await attempt.http({ ...request, path });
      if (response.status >= 300) throw translateHttpError(response, attempt, request);
      return response.text;
    };
    return request.method === undefined
      ? this.cluster.callForwarded(send, request.timeoutMs)
      : this.cluster.call(send, false, request.timeoutMs);
  }

  async isEstui(): Promise<boolean> {
    return (await this.cluster.currentNode()).isEstui;
  }

  serverVersion(): Promise<string> {
    return this.cluster.callAnyNode(async ({ node }) => node.version);
  }

  async requestJson(request: ProjectionRequest): Promise<unknown> {
    const value = tryParseJson(await this.requestText(request));
    if (value === undefined) throw new EstuiError("failed", "The server's answer about projections is not JSON.");
    return value;
  }
}
