import { emptyDefinition, formatTagJsonMembers, resultStreamOf } from "../../model/projections/definition.ts";
import { type ProjectionMode, type ProjectionStatus, statisticsOf } from "../../model/projections/projection-status.ts";
import { configJson, definitionJson, projectionPath } from "../../wire/http-projections.ts";
import { EVERY_MODE, listOfModes } from "../projection-modes.ts";
import { type HttpReply, type HttpRequest, type HttpRoute, jsonReply } from "./exchange.ts";

const LISTS: Record<string, ProjectionMode[]> = {
  any: EVERY_MODE,
  "all-non-transient": ["Continuous", "OneTime"],
  continuous: ["Continuous"],
  onetime: ["OneTime"],
  transient: ["Transient"],
};

function withUrls(status: ProjectionStatus, baseUrl: string): object {
  const statusUrl = baseUrl + projectionPath(status.name);
  return {
    ...statisticsOf(status),
    statusUrl,
    stateUrl: `${statusUrl}/state`,
    resultUrl: `${statusUrl}/result`,
    queryUrl: `${statusUrl}/query?config=yes`,
    enableCommandUrl: `${statusUrl}/command/enable`,
    disableCommandUrl: `${statusUrl}/command/disable`,
  };
}

async function statusReply({ node, name, baseUrl }: HttpRequest): Promise<object> {
  return withUrls(await node.backend.projections.status(name), baseUrl);
}

function positionHeaders({ input }: ProjectionStatus): Record<string, string> {
  const { streams = [], cursors = [] } = input ?? {};
  const tag = new Map(streams.map((stream, index) => [stream, cursors[index] ?? -1]));
  const position = `{${formatTagJsonMembers(
    streams.map((stream) => ({ stream })),
    tag,
  )}}`;
  // A header value must be ASCII, so other characters are written as JSON escapes.
  const escaped = position.replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
  return { "ES-Position": escaped, "Kurrent-Position": escaped };
}

async function savedValue(kind: "state" | "result", { node, name, parameter }: HttpRequest): Promise<HttpReply> {
  const { projections } = node.backend;
  const status = await projections.status(name);
  return { headers: positionHeaders(status), body: await projections[kind](name, parameter("partition")) };
}

async function source({ node, name, flag }: HttpRequest): Promise<HttpReply> {
  const { projections } = node.backend;
  const query = await projections.source(name);
  if (!flag("config")) return { headers: { "Content-Type": "application/javascript; charset=utf-8" }, body: query };
  const [status, config, definition = emptyDefinition()] = await Promise.all([
    projections.status(name),
    projections.config(name),
    projections.definition(name),
  ]);
  return jsonReply({
    name,
    query,
    type: status.mode,
    emitEnabled: config.emitEnabled || undefined,
    trackEmittedStreams: config.trackEmittedStreams,
    checkpointsEnabled: status.checkpoint !== undefined,
    definition: definitionJson(definition),
    outputConfig: { resultStreamName: resultStreamOf(name, definition) },
  });
}

const get = (path: string, answer: HttpRoute["answer"]): HttpRoute => ({
  method: "GET",
  path,
  need: "projections",
  answer,
});

export const PROJECTION_READS: HttpRoute[] = [
  ...Object.entries(LISTS).map(([list, modes]) =>
    get(`/projections/${list}`, async ({ node, baseUrl }) => {
      const statuses = await listOfModes(node.backend.projections, modes);
      return jsonReply({ projections: statuses.map((status) => withUrls(status, baseUrl)) });
    }),
  ),
  get("/projection/{name}", async (request) => jsonReply(await statusReply(request))),
  get("/projection/{name}/statistics", async (request) => jsonReply({ projections: [await statusReply(request)] })),
  get("/projection/{name}/state", (request) => savedValue("state", request)),
  get("/projection/{name}/result", (request) => savedValue("result", request)),
  get("/projection/{name}/query", source),
  get("/projection/{name}/config", async ({ node, name }) =>
    jsonReply(configJson(await node.backend.projections.config(name))),
  ),
];
