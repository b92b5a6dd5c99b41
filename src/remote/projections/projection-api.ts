import { authorityOf } from "../../model/connection/addresses.ts";
import { EstuiError } from "../../model/errors.ts";
import { tryParseJson } from "../../model/json.ts";
import { nameTaken, projectionNotFound, wrongPassword } from "../../model/refusals.ts";
import { projectionPath } from "../../wire/http-projections.ts";
import type { Attempt, Cluster } from "../connection/cluster.ts";
import { accessDenied, NotLeader } from "../connection/failures.ts";
import type { HttpAnswer, HttpCall } from "../connection/http-client.ts";

export interface ApiCall extends Pick<HttpCall, "method" | "body"> {
  /** The projection that it is about. */
  name?: string;
  /** After the projection's own path, or if it starts with `/projections`, in place of it. */
  path?: string;
  parameters?: Record<string, string | boolean | undefined>;
  /** In place of the usual limit for a call. */
  timeoutMs?: number;
}

const PROJECTIONS_OFF = "Projections are switched off on this server. Start it with --run-projections=All.";

function pathOf({ name, path = "", parameters = {} }: ApiCall): string {
  const query = Object.entries(parameters).flatMap(([key, value]) =>
    value === undefined ? [] : `${key}=${encodeURIComponent(value)}`,
  );
  const search = query.length > 0 ? `?${query.join("&")}` : "";
  // A server takes these for other paths, and so would act on another projection, or none.
  if (name !== undefined && /^\.{0,2}$|%2f/i.test(name))
    throw new EstuiError("unsupported", `A server cannot be asked about a projection named "${name}".`);
  return (name === undefined || path.startsWith("/projections") ? "" : projectionPath(name)) + path + search;
}

function errorOf(
  { status, text }: HttpAnswer,
  { facts, hasCredentials }: Attempt,
  { name, method = "GET", path }: ApiCall,
): EstuiError {
  const said = text.trim().slice(0, 300) || `HTTP ${status}`;
  const isLook = method === "GET" && path !== "/config";
  // Every user may look, so only the password can be at fault there.
  if (status === 401 && isLook && hasCredentials) return wrongPassword();
  if (status === 401) return accessDenied(`${isLook ? "look at" : "manage"} projections`, hasCredentials);
  if (status === 404 && name !== undefined) return projectionNotFound(name);
  if (status === 409 && name !== undefined) return nameTaken(name);
  if (status === 307 || status === 503) return new NotLeader(facts.address);
  if (status === 408 || status === 502 || status === 504) {
    return new EstuiError(
      "unavailable",
      `${authorityOf(facts.address)} gave up on the request (HTTP ${status}). Try again.`,
    );
  }
  // A server gives 500 for whatever a projection's state rules out, and for a mode that it has dropped.
  const codes = {
    400: "invalid",
    403: "refused",
    413: "too-large",
    500: /deprecated/.test(said) ? "unsupported" : "wrong-state",
  } as const;
  return new EstuiError(codes[status as keyof typeof codes] ?? "failed", `The server refuses: ${said}`);
}

/**
 * Every projection call goes over HTTP. gRPC has none for source, config, stopped creation or an update that keeps
 * the emit flag, cannot tell no state from `{}`, and hangs on a node that has just ceased to lead.
 */
export class ProjectionApi {
  constructor(private readonly cluster: Cluster) {}

  async text(call: ApiCall): Promise<string> {
    const path = pathOf(call);
    return this.cluster.call(
      async (attempt) => {
        if (!attempt.facts.hasProjections) throw new EstuiError("unsupported", PROJECTIONS_OFF);
        const answer = await attempt.http({ ...call, path });
        if (answer.status >= 300) throw errorOf(answer, attempt, call);
        return answer.text;
      },
      call.method === undefined,
      call.timeoutMs,
    );
  }

  isEstui(): Promise<boolean> {
    return this.cluster.call(async ({ facts }) => facts.isEstui);
  }

  async json(call: ApiCall): Promise<unknown> {
    const value = tryParseJson(await this.text(call));
    if (value === undefined) throw new EstuiError("failed", "The server's answer about projections is not JSON.");
    return value;
  }
}
