import { hasCode } from "../../model/errors.ts";
import { DEFAULT_CONFIG } from "../../model/projections/projection-config.ts";
import { memberOf } from "../../wire/http-projections.ts";
import type { ProjectionApi } from "./projection-api.ts";

async function fetchDefaultTimeout(api: ProjectionApi): Promise<number> {
  const options = await api
    .requestJson({ path: "/info/options" })
    .catch((error) => (hasCode(error, "unavailable") ? Promise.reject(error) : undefined));
  const isTimeout = (option: unknown): boolean => memberOf(option, "name") === "ProjectionExecutionTimeout";
  const value = Number(memberOf(Array.isArray(options) && options.find(isTimeout), "value"));
  return value > 0 ? value : DEFAULT_CONFIG.projectionExecutionTimeout;
}

/**
 * Returns a function for the execution timeout of the projections that set none, which is an option of the node. It
 * asks once, and assumes the usual default if the node does not tell.
 */
export function createDefaultTimeoutReader(api: ProjectionApi): () => Promise<number> {
  let timeout: Promise<number> | undefined;
  return () => {
    timeout ??= fetchDefaultTimeout(api).catch((error) => {
      timeout = undefined;
      throw error;
    });
    return timeout;
  };
}
