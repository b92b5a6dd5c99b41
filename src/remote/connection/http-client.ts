import { Agent as HttpAgent, request as httpRequest, type IncomingMessage } from "node:http";
import { Agent as HttpsAgent, request as httpsRequest } from "node:https";
import { type Address, authorityOf } from "../../model/connection/addresses.ts";
import { checkSize, LIMITS } from "../../model/limits.ts";
import { CallQueue } from "./call-queue.ts";
import { closedError, timeoutError, toUnreachableError } from "./connection-errors.ts";
import type { TlsSettings } from "./tls-settings.ts";

export interface NodeHttpRequest {
  method?: "GET" | "POST" | "PUT" | "DELETE";
  /** The path and query, already URL-encoded. */
  path: string;
  body?: string;
  authorization?: string;
  /** Sends the request at once, however many others are waiting for a connection. */
  skipsQueue?: boolean;
}

export interface NodeHttpResponse {
  status: number;
  text: string;
}

/** A list needs one request for each projection, and over a slow link its time is that of the rounds they take. */
const MAX_CONNECTIONS = 72;
/** Shorter than the five seconds after which a server may close an idle connection just as a request reuses it. */
const IDLE_TIMEOUT_MS = 3_000;
/** Large enough for the largest source or state when it is escaped as JSON. */
const MAX_RESPONSE_BYTES = 8 * LIMITS.stateBytes;

/**
 * A server resolves the other names to different paths, and so would act on something else, or on nothing. Unlike
 * `estui serve`, it decodes a path twice, so that `a%20b` would name `a b`.
 */
export function isSafePathSegment(name: string, isEstui: boolean): boolean {
  return !/^\.{0,2}$|%2f/i.test(name) && (isEstui || !/%[0-9a-f]{2}/i.test(name));
}

async function readResponse(response: IncomingMessage): Promise<NodeHttpResponse> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of response) {
    bytes += chunk.length;
    checkSize(bytes, MAX_RESPONSE_BYTES, "The answer");
    chunks.push(chunk);
  }
  return { status: response.statusCode ?? 0, text: Buffer.concat(chunks).toString() };
}

/**
 * A small HTTP client with keep-alive connections. It follows no redirects and uses no proxy, so that a password is
 * sent only to the requested address.
 */
export class HttpClient {
  private readonly agent: HttpAgent;
  private readonly queues = new Map<string, CallQueue>();
  private isClosed = false;

  constructor(private readonly tls: TlsSettings | undefined) {
    const options = { keepAlive: true, timeout: IDLE_TIMEOUT_MS };
    this.agent = tls ? new HttpsAgent({ ...options, ...tls }) : new HttpAgent(options);
  }

  /** The time that the request waits for a connection is added to its deadline. */
  send(address: Address, request: NodeHttpRequest, deadline: number): Promise<NodeHttpResponse> {
    const timeoutMs = Math.max(1, deadline - Date.now());
    const send = (): Promise<NodeHttpResponse> => this.sendNow(address, request, timeoutMs);
    if (request.skipsQueue) return send();
    const queue = this.queues.get(authorityOf(address)) ?? new CallQueue(MAX_CONNECTIONS);
    this.queues.set(authorityOf(address), queue);
    return queue.run(send);
  }

  private async sendNow(
    address: Address,
    { method = "GET", path, body = "", authorization }: NodeHttpRequest,
    timeoutMs: number,
  ): Promise<NodeHttpResponse> {
    if (this.isClosed) throw closedError();
    const signal = AbortSignal.timeout(timeoutMs);
    const headers = {
      accept: "application/json",
      ...(method !== "GET" && { "content-type": "application/json", "content-length": Buffer.byteLength(body) }),
      ...(authorization && { authorization }),
    };
    const options = { ...address, method, path, headers, signal, agent: this.agent, autoSelectFamily: true };
    try {
      return await new Promise((resolve, reject) => {
        const attempt = (): void => {
          const request = (this.tls ? httpsRequest : httpRequest)(options, (response) =>
            resolve(readResponse(response)),
          );
          // When one connection is lost, the other idle ones usually are too, so a request that failed on a reused
          // socket is retried. Only a GET is safe to send again.
          const mayRepeat = (): boolean =>
            method === "GET" && request.reusedSocket && !signal.aborted && !this.isClosed;
          request.on("error", (error) => (mayRepeat() ? attempt() : reject(error))).end(body);
        };
        attempt();
      });
    } catch (error) {
      throw signal.aborted ? timeoutError(address) : await toUnreachableError(error, address, this.tls !== undefined);
    }
  }

  close(): void {
    this.isClosed = true;
    this.agent.destroy();
  }
}
