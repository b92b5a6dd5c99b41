import { hasCode } from "../model/errors.ts";

/**
 * Awaits a request for optional information. Returns undefined if the server does not support the request or denies
 * this user access.
 */
export async function unlessUnavailable<Result>(request: Promise<Result>): Promise<Result | undefined> {
  try {
    return await request;
  } catch (error) {
    if (hasCode(error, "unsupported", "access-denied")) return undefined;
    throw error;
  }
}
