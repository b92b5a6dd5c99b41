import { hasCode } from "../model/errors.ts";

/** For what is only good to know: undefined where a server cannot tell it, or will not tell this user. */
export async function unlessUnavailable<Answer>(asking: Promise<Answer>): Promise<Answer | undefined> {
  try {
    return await asking;
  } catch (error) {
    if (hasCode(error, "unsupported", "access-denied")) return undefined;
    throw error;
  }
}
