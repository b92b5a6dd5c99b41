import { Agent as HttpAgent, request as httpRequest, type IncomingMessage } from "node:http";
import { Agent as HttpsAgent, request as httpsRequest } from "node:https";
import type { Address } from "../../model/connection/addresses.ts";
import { checkSize, LIMITS } from "../../model/limits.ts";
import { noAnswer, unreachable } from "./failures.ts";
import type { TlsSettings } from "./tls-settings.ts";

export interface HttpCall {
  method?: "GET" | "POST" | "PUT" | "DELETE";
  /** Escaped already. */
  path: string;
  body?: string;
  authorization?: string;
}

export interface HttpAnswer {
  status: number;
  text: string;
}

const MOST_CONNECTIONS = 6;
/** Below the five seconds after which a server may close an idle connection under our next request. */
const IDLE_MS = 3_000;
/** Room for the largest source or state, escaped as JSON. */
const MOST_ANSWER_BYTES = 8 * LIMITS.stateBytes;

async function answerOf(response: IncomingMessage): Promise<HttpAnswer> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of response) {
    bytes += chunk.length;
    checkSize(bytes, MOST_ANSWER_BYTES, "The answer");
    chunks.push(chunk);
  }
  return { status: response.statusCode ?? 0, text: Buffer.concat(chunks).toString() };
}

/** It follows no redirect and uses no proxy, so that a password goes only where it is told to. */
export class HttpClient {
  private readonly agent: HttpAgent;
  private isClosed = false;

  constructor(private readonly tls: TlsSettings | undefined) {
    const options = { keepAlive: true, maxSockets: MOST_CONNECTIONS, timeout: IDLE_MS };
    this.agent = tls ? new HttpsAgent({ ...options, ...tls }) : new HttpAgent(options);
  }

  async send(
    address: Address,
    { method = "GET", path, body = "", authorization }: HttpCall,
    deadline: number,
  ): Promise<HttpAnswer> {
    const signal = AbortSignal.timeout(Math.max(1, deadline - Date.now()));
    const headers = {
      accept: "application/json",
      ...(method !== "GET" && { "content-type": "application/json", "content-length": Buffer.byteLength(body) }),
      ...(authorization && { authorization }),
    };
    const options = { ...address, method, path, headers, signal, agent: this.agent, autoSelectFamily: true };
    try {
      return await new Promise((resolve, reject) => {
        const attempt = (): void => {
          const request = (this.tls ? httpsRequest : httpRequest)(options, (response) => resolve(answerOf(response)));
          // When one connection is lost, the idle ones beside it usually are too. Only a GET is safe to send again.
          const mayRepeat = (): boolean =>
            method === "GET" && request.reusedSocket && !signal.aborted && !this.isClosed;
          request.on("error", (error) => (mayRepeat() ? attempt() : reject(error))).end(body);
        };
        attempt();
      });
    } catch (error) {
      throw signal.aborted ? noAnswer(address) : await unreachable(error, address, this.tls !== undefined);
    }
  }

  close(): void {
    this.isClosed = true;
    this.agent.destroy();
  }
}
