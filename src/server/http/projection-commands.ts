import { randomUUID } from "node:crypto";
import { EstuiError } from "../../model/errors.ts";
import { requireJson } from "../../model/json.ts";
import { engineOfVersion } from "../../model/projections/engine-choice.ts";
import type { ProjectionMode } from "../../model/projections/projection-status.ts";
import type { Projections } from "../../model/projections/projections.ts";
import { parseProjectionConfig, projectionPath } from "../../wire/http-projections.ts";
import { EVERY_MODE } from "../projection-modes.ts";
import { type HttpReply, type HttpRequest, type HttpRoute, jsonReply } from "./exchange.ts";

/** Maps each command in a URL to the method of `Projections` that performs it. */
const METHODS_BY_COMMAND = { enable: "start", disable: "stop", abort: "abort", reset: "reset" } as const;

async function create(mode: ProjectionMode, { node, baseUrl, parameter, flag, body }: HttpRequest): Promise<HttpReply> {
  if ((parameter("type") ?? "JS").toUpperCase() !== "JS")
    throw new EstuiError("invalid", "Only the type JS is served.");
  const name = parameter("name") || (mode === "Continuous" ? "" : randomUUID());
  await node.backend.projections.create(name, await body(), {
    mode,
    stopped: flag("enabled") === false,
    emit: mode !== "Transient" && flag("emit"),
    track: flag("trackemittedstreams"),
    checkpoints: flag("checkpoints"),
    engine: engineOfVersion(Number(parameter("engineversion") ?? 0)),
  });
  return { ...jsonReply({ name }), status: 201, headers: { Location: baseUrl + projectionPath(name) } };
}

/** Creates a route that changes a projection and responds with its name. */
function commandRoute(
  method: HttpRoute["method"],
  subpath: string,
  work: (projections: Projections, request: HttpRequest) => Promise<void>,
): HttpRoute {
  const handle = async (request: HttpRequest): Promise<HttpReply> => {
    await work(request.node.backend.projections, request);
    return jsonReply({ name: request.name });
  };
  return { method, path: `/projection/{name}${subpath}`, permission: "projections", handle };
}

export const PROJECTION_COMMANDS: HttpRoute[] = [
  ...EVERY_MODE.map(
    (mode): HttpRoute => ({
      method: "POST",
      path: `/projections/${mode.toLowerCase()}`,
      permission: "projections",
      handle: (request) => create(mode, request),
    }),
  ),
  {
    method: "POST",
    path: "/projections/restart",
    permission: "projections",
    handle: ({ node }) => node.backend.projections.restartSubsystem().then(() => jsonReply("Restarting")),
  },
  ...Object.entries(METHODS_BY_COMMAND).map(([command, methodName]) =>
    commandRoute("POST", `/command/${command}`, (projections, { name }) => projections[methodName](name)),
  ),
  commandRoute("PUT", "/query", async (projections, { name, body, flag }) =>
    projections.update(name, await body(), { emit: flag("emit") }),
  ),
  commandRoute("PUT", "/config", async (projections, { name, body }) =>
    projections.setConfig(name, parseProjectionConfig(requireJson(await body(), "The config"))),
  ),
  commandRoute("DELETE", "", (projections, { name, flag }) =>
    projections.delete(name, {
      emitted: flag("deleteEmittedStreams"),
      state: flag("deleteStateStream"),
      checkpoints: flag("deleteCheckpointStream"),
    }),
  ),
];
