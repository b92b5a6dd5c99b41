import { emptyDefinition, formatTagJsonMembers, resultStreamOf } from "../../model/projections/definition.ts";
import { type ProjectionMode, type ProjectionStatus, statisticsOf } from "../../model/projections/projection-status.ts";
import { configJson, definitionJson, projectionPath } from "../../wire/http-projections.ts";
import { EVERY_MODE, listOfModes } from "../projection-modes.ts";
import { type HttpReply, type HttpRequest, type HttpRoute, jsonReply } from "./exchange.ts";

const MODES_BY_LIST: Record<string, ProjectionMode[]> = {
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
    // A server has no such key. It tells estui's own client that the choice was kept, and that V2 does not run.
    ...(status.engineIgnored && { ignoredEngine: status.engine }),
    statusUrl,
    stateUrl: `${statusUrl}/state`,
    resultUrl: `${statusUrl}/result`,
    queryUrl: `${statusUrl}/query?config=yes`,
    enableCommandUrl: `${statusUrl}/command/enable`,
    disableCommandUrl: `${statusUrl}/command/disable`,
  };
}

async function statusJson({ node, name, baseUrl }: HttpRequest): Promise<object> {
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

async function stateOrResultReply(
  kind: "state" | "result",
  { node, name, parameter }: HttpRequest,
): Promise<HttpReply> {
  const { projections } = node.backend;
  const status = await projections.status(name);
  return { headers: positionHeaders(status), body: await projections[kind](name, parameter("partition")) };
}

async function sourceReply({ node, name, flag }: HttpRequest): Promise<HttpReply> {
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

const getRoute = (path: string, handle: HttpRoute["handle"]): HttpRoute => ({
  method: "GET",
  path,
  permission: "projections",
  handle,
});

export const PROJECTION_READS: HttpRoute[] = [
  ...Object.entries(MODES_BY_LIST).map(([list, modes]) =>
    getRoute(`/projections/${list}`, async ({ node, baseUrl }) => {
      const statuses = await listOfModes(node.backend.projections, modes);
      return jsonReply({ projections: statuses.map((status) => withUrls(status, baseUrl)) });
    }),
  ),
  getRoute("/projection/{name}", async (request) => jsonReply(await statusJson(request))),
  getRoute("/projection/{name}/statistics", async (request) => jsonReply({ projections: [await statusJson(request)] })),
  getRoute("/projection/{name}/state", (request) => stateOrResultReply("state", request)),
  getRoute("/projection/{name}/result", (request) => stateOrResultReply("result", request)),
  getRoute("/projection/{name}/query", sourceReply),
  getRoute("/projection/{name}/config", async ({ node, name }) =>
    jsonReply(configJson(await node.backend.projections.config(name))),
  ),
];
