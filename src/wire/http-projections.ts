// Converts projection settings and definitions to and from the JSON of the server's HTTP API.

import { EstuiError } from "../model/errors.ts";
import { isJsonObject, type JsonObject } from "../model/json.ts";
import { emptyDefinition, type ProjectionDefinition } from "../model/projections/definition.ts";
import { DEFAULT_CONFIG, type ProjectionConfig, SETTING_NAMES } from "../model/projections/projection-config.ts";
import { CATEGORY_PREFIX } from "../model/streams/stream-names.ts";

/** Looks up a key ignoring case, as a server does when it reads JSON. A null value counts as absent. */
export function memberOf(value: unknown, key: string): unknown {
  const actualKey = isJsonObject(value)
    ? Object.keys(value).find((candidate) => candidate.toLowerCase() === key.toLowerCase())
    : undefined;
  return actualKey === undefined ? undefined : ((value as JsonObject)[actualKey] ?? undefined);
}

export function projectionPath(name: string): string {
  return `/projection/${encodeURIComponent(name)}`;
}

/** Like a server, omits settings that are false or zero, and an execution timeout that is the node's default. */
export function configJson(
  config: ProjectionConfig,
  defaultTimeout: number = DEFAULT_CONFIG.projectionExecutionTimeout,
): Partial<ProjectionConfig> {
  const isUnset = (name: string, value: unknown): boolean =>
    !value || (name === "projectionExecutionTimeout" && value === defaultTimeout);
  return Object.fromEntries(Object.entries(config).filter(([name, value]) => !isUnset(name, value)));
}

/** The inverse of `configJson`. The values are not validated. */
export function parseProjectionConfig(
  value: unknown,
  defaultTimeout: number = DEFAULT_CONFIG.projectionExecutionTimeout,
): ProjectionConfig {
  if (!isJsonObject(value)) throw new EstuiError("invalid", "The config must be a JSON object of settings.");
  const settings = SETTING_NAMES.map((name) => {
    const defaultValue = name === "projectionExecutionTimeout" ? defaultTimeout : DEFAULT_CONFIG[name];
    const valueIfAbsent = name === "projectionExecutionTimeout" || typeof defaultValue === "boolean" ? defaultValue : 0;
    return [name, memberOf(value, name) ?? valueIfAbsent];
  });
  return Object.fromEntries(settings);
}

/** Converts a definition to the form that a server reports, which omits false values. */
export function definitionJson(definition: ProjectionDefinition): JsonObject {
  return {
    allStreams: definition.allStreams || undefined,
    categories: definition.categories,
    streams: [...definition.streams, ...definition.categoryLists.map((category) => CATEGORY_PREFIX + category)],
    allEvents: definition.eventTypes === null || undefined,
    events: definition.eventTypes ?? [],
    byStream: definition.partitioning === "stream" || undefined,
    byCustomPartitions: definition.partitioning === "custom" || undefined,
    options: {
      resultStreamName: definition.resultStream,
      partitionResultStreamNamePattern: definition.partitionResultStreams,
      producesResults: definition.outputsState || undefined,
      handlesDeletedNotifications: definition.handlesDeletes || undefined,
      isBiState: definition.hasSharedState || undefined,
      includeLinks: definition.includesLinks || undefined,
    },
  };
}

/** The inverse of `definitionJson`. */
export function parseProjectionDefinition(value: unknown): ProjectionDefinition {
  const options = memberOf(value, "options");
  const isTrue = (parent: unknown, key: string): boolean => memberOf(parent, key) === true;
  const textOption = (key: string): string | undefined => memberOf(options, key)?.toString() || undefined;
  const nameList = (key: string): string[] => {
    const list = memberOf(value, key) ?? [];
    if (Array.isArray(list) && list.every((name) => typeof name === "string")) return list;
    throw new EstuiError("invalid", `"${key}" must be a list of names.`);
  };
  return {
    ...emptyDefinition(),
    allStreams: isTrue(value, "allStreams"),
    streams: nameList("streams"),
    categories: nameList("categories"),
    eventTypes: isTrue(value, "allEvents") || nameList("events").length === 0 ? null : nameList("events"),
    partitioning: isTrue(value, "byStream") ? "stream" : isTrue(value, "byCustomPartitions") ? "custom" : "none",
    includesLinks: isTrue(options, "includeLinks"),
    handlesDeletes: isTrue(options, "handlesDeletedNotifications"),
    hasSharedState: isTrue(options, "isBiState"),
    outputsState: isTrue(options, "producesResults"),
    resultStream: textOption("resultStreamName"),
    partitionResultStreams: textOption("partitionResultStreamNamePattern"),
  };
}
