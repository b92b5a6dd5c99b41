import type { JsonObject } from "../../model/json.ts";
import { LIMITS } from "../../model/limits.ts";

/** One event of a file, whatever its format. */
export interface Entry {
  /** Where it starts, from 1. */
  line: number;
  /** A JSON object on one line, not yet checked. */
  json: string;
  /** What it parses to, where that is known already. */
  parsed?: JsonObject;
}

/** Room for the largest event with every byte escaped in six characters. */
export const LONGEST_ENTRY = 7 * LIMITS.eventBytes;
