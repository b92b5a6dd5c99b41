import type { Address } from "../../model/connection/addresses.ts";
import { type Connection, maySendCredentials, PLAIN_CREDENTIALS_OPTION } from "../../model/connection/connection.ts";
import { EstuiError, hasCode } from "../../model/errors.ts";
import type { HttpClient, NodeHttpRequest, NodeHttpResponse } from "./http-client.ts";
import { TokenCache } from "./token-cache.ts";

/** A call to the server. `authorization` is the value of that header, or undefined for an anonymous call. */
type AuthorizedWork<Result> = (authorization: string | undefined) => Promise<Result>;

const WITHHELD_NOTE = `Without TLS, a password or token is sent only if you add ${PLAIN_CREDENTIALS_OPTION}=true to the connection string.`;
const IGNORED_TOKEN_NOTE = "Check the token's roles, and that the server uses OAuth, since others ignore a token.";

function rejectedTokenError(): EstuiError {
  return new EstuiError("wrong-password", "The server rejects the token. It has expired, or is not for this server.");
}

/** An error that is worded for the credentials already, and must not get a note twice. */
class RewordedError extends EstuiError {}

function withMessage(error: EstuiError, message: string): EstuiError {
  // An error about a missing leader quotes that of the request for gossip, which has been reworded already.
  if (error instanceof RewordedError || error.details.needsLeader) return error;
  return new RewordedError(error.code, message, error.details);
}

async function runWithToken<Result>(token: string, work: AuthorizedWork<Result>): Promise<Result> {
  try {
    return await work(`Bearer ${token}`);
  } catch (error) {
    if (hasCode(error, "wrong-password")) throw rejectedTokenError();
    if (hasCode(error, "access-denied")) throw withMessage(error, `${error.message} ${IGNORED_TOKEN_NOTE}`);
    // Messages quote the server, and a server or a gateway may quote the request's headers.
    if (error instanceof EstuiError && error.message.includes(token))
      throw withMessage(error, error.message.replaceAll(token, "***"));
    throw error;
  }
}

/**
 * Sends an HTTP request, and throws if its token is rejected. HTTP 401 can also mean a missing right, which a new token
 * would not mend. `/info` needs no right, so it tells the two apart.
 */
export async function sendAuthorized(
  http: HttpClient,
  address: Address,
  request: NodeHttpRequest,
  deadline: number,
): Promise<NodeHttpResponse> {
  const { authorization } = request;
  const response = await http.send(address, request, deadline);
  if (response.status !== 401 || !authorization?.startsWith("Bearer ")) return response;
  if ((await http.send(address, { path: "/info", authorization }, deadline)).status === 401) throw rejectedTokenError();
  return response;
}

/** Decides which credentials a connection's calls carry: a password, a bearer token or none. */
export class Credentials {
  private readonly tokens: TokenCache | undefined;

  constructor(private readonly connection: Connection) {
    this.tokens = connection.token === undefined ? undefined : new TokenCache(connection.token);
  }

  /** Runs a call. If the server rejects its token, it has done nothing, so the call is repeated once with a new one. */
  authorize<Result>(work: AuthorizedWork<Result>): Promise<Result> {
    if (!maySendCredentials(this.connection)) return this.runAnonymously(work);
    if (this.tokens) return this.runRenewingToken(this.tokens, work);
    const { user, password = "" } = this.connection;
    return work(user === undefined ? undefined : `Basic ${Buffer.from(`${user}:${password}`).toString("base64")}`);
  }

  /** Adds to a denial that credentials are withheld without TLS, if they are. `authorize` does so for its own errors. */
  explain<Failure>(error: Failure): Failure | EstuiError {
    if (maySendCredentials(this.connection)) return error;
    if (hasCode(error, "wrong-password"))
      return withMessage(error, `The server asks for credentials. ${WITHHELD_NOTE}`);
    return hasCode(error, "access-denied") ? withMessage(error, `${error.message} ${WITHHELD_NOTE}`) : error;
  }

  private async runAnonymously<Result>(work: AuthorizedWork<Result>): Promise<Result> {
    try {
      return await work(undefined);
    } catch (error) {
      throw this.explain(error);
    }
  }

  private async runRenewingToken<Result>(tokens: TokenCache, work: AuthorizedWork<Result>): Promise<Result> {
    for (let isRenewed = false; ; isRenewed = true) {
      const request = tokens.get();
      const token = await request;
      try {
        return await runWithToken(token, work);
      } catch (error) {
        if (!hasCode(error, "wrong-password")) throw error;
        if (isRenewed) tokens.markUnusable(request);
        if (isRenewed || !tokens.expire(request)) throw error;
      }
    }
  }
}
