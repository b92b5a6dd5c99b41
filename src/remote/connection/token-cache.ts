import type { TokenSource } from "../../model/connection/connection.ts";
import { EstuiError } from "../../model/errors.ts";

/** After a source has failed, it is left alone for this long, so that the console's polls do not each run a command. */
const FAILURE_PAUSE_MS = 5_000;

/** Checks a token before it reaches the gRPC library, whose own error about a header would quote it. */
function checkedToken(value: unknown): string {
  const token = typeof value === "string" ? value.trim() : "";
  if (/^[!-~]+$/.test(token)) return token;
  throw new EstuiError("invalid", 'A token must be one word of ASCII characters, without "Bearer" before it.');
}

/** Keeps a bearer token in memory until the server rejects it. Concurrent calls share one request to the source. */
export class TokenCache {
  private current?: Promise<string>;
  /** When the current token, which is known to be unusable, may be replaced. */
  private retryAt?: number;

  constructor(private readonly source: TokenSource) {}

  get(): Promise<string> {
    if (this.retryAt !== undefined && Date.now() >= this.retryAt) this.forget();
    if (this.current) return this.current;
    const request = this.askSource();
    request.catch(() => this.markUnusable(request));
    this.current = request;
    return request;
  }

  /** Drops a token that the server has rejected, and returns whether `get` may now give another. */
  expire(token: Promise<string>): boolean {
    if (typeof this.source === "string") return false;
    if (token === this.current && this.retryAt === undefined) this.forget();
    return token !== this.current;
  }

  /** Records that asking again has not helped. */
  markUnusable(token: Promise<string>): void {
    if (token === this.current) this.retryAt ??= Date.now() + FAILURE_PAUSE_MS;
  }

  private forget(): void {
    this.current = undefined;
    this.retryAt = undefined;
  }

  private async askSource(): Promise<string> {
    return checkedToken(typeof this.source === "string" ? this.source : await this.source());
  }
}
