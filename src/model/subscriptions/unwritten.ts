// TEMPORARY on this branch: delete this file once both backends have their own `Subscriptions`.
import { EstuiError } from "../errors.ts";
import { methodsOf } from "../read-only.ts";
import type { Subscriptions } from "./subscriptions.ts";

export const UNWRITTEN = Object.fromEntries(
  methodsOf("subscriptions").map((name) => [name, () => Promise.reject(new EstuiError("unsupported", "Not written."))]),
) as unknown as Subscriptions;
