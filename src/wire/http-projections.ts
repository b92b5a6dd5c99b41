// Converts projection settings and definitions to and from the JSON of the server's HTTP API.

import { EstuiError } from "../model/errors.ts";
import { isJsonObject, type JsonObject } from "../model/json.ts";
import { emptyDefinition, type ProjectionDefinition } from "../model/projections/definition.ts";
import { DEFAULT_CONFIG, type ProjectionConfig, SETTING_NAMES } from "../model/projections/projection-config.ts";
import { CATEGORY_PREFIX } from "../model/streams/stream-names.ts";

/** Looks up a key ignoring case, as a server does when it reads JSON. A null value counts as absent. */
export function memberOf(value: unknown, key: string): unknown {
  const found = isJsonObject(value)
    ? Object.keys(value).find((own) => own.toLowerCase() === key.toLowerCase())
    : undefined;
  return found === undefined ? undefined : ((value as JsonObject)[found] ?? undefined);
}

export function projectionPath(name: string): string {
  return `/projection/${encodeURIComponent(name)}`;
}

/** Like a server, omits settings that are false or zero, and an execution timeout that has its default value. */
export function configJson(config: ProjectionConfig): Partial<ProjectionConfig> {
  const isUnset = (name: string, value: unknown): boolean =>
    !value || (name === "projectionExecutionTimeout" && value === DEFAULT_CONFIG[name]);
  return Object.fromEntries(Object.entries(config).filter(([name, value]) => !isUnset(name, value)));
}

/** The inverse of `toConfigJson`. The values are not validated. */
export function configOf(value: unknown): ProjectionConfig {
  if (!isJsonObject(value)) throw new EstuiError("invalid", "The config must be a JSON object of settings.");
  const settings = SETTING_NAMES.map((name) => {
    const usual = DEFAULT_CONFIG[name];
    const absent = name === "projectionExecutionTimeout" || typeof usual === "boolean" ? usual : 0;
    return [name, memberOf(value, name) ?? absent];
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

/** The inverse of `toDefinitionJson`. */
export function definitionOf(value: unknown): ProjectionDefinition {
  const options = memberOf(value, "options");
  const isOn = (within: unknown, key: string): boolean => memberOf(within, key) === true;
  const textOf = (key: string): string | undefined => memberOf(options, key)?.toString() || undefined;
  const names = (key: string): string[] => {
    const list = memberOf(value, key) ?? [];
    if (Array.isArray(list) && list.every((name) => typeof name === "string")) return list;
    throw new EstuiError("invalid", `"${key}" must be a list of names.`);
  };
  return {
    ...emptyDefinition(),
    allStreams: isOn(value, "allStreams"),
    streams: names("streams"),
    categories: names("categories"),
    eventTypes: isOn(value, "allEvents") || names("events").length === 0 ? null : names("events"),
    partitioning: isOn(value, "byStream") ? "stream" : isOn(value, "byCustomPartitions") ? "custom" : "none",
    includesLinks: isOn(options, "includeLinks"),
    handlesDeletes: isOn(options, "handlesDeletedNotifications"),
    hasSharedState: isOn(options, "isBiState"),
    outputsState: isOn(options, "producesResults"),
    resultStream: textOf("resultStreamName"),
    partitionResultStreams: textOf("partitionResultStreamNamePattern"),
  };
}
