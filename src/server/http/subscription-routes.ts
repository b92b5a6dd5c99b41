// The HTTP routes that list, describe and manage groups.

import { randomUUID } from "node:crypto";
import { type ErrorCode, EstuiError, statusesOf } from "../../model/errors.ts";
import { requireJson } from "../../model/json.ts";
import type { Subscriptions } from "../../model/subscriptions/subscriptions.ts";
import {
  parseSubscriptionConfig,
  subscriptionInfoJson,
  subscriptionPath,
  subscriptionSummaryJson,
} from "../../wire/http-subscriptions.ts";
import { requireGroupsOf } from "../subscription-lists.ts";
import { type HttpReply, type HttpRequest, type HttpRoute, jsonReply, wholeNumberOf } from "./exchange.ts";
import { GROUP_PATH, groupOf, streamGroupOf } from "./subscription-paths.ts";

/** The `result` that a real server reports for each failure of a command. */
const RESULTS: Partial<Record<ErrorCode, string>> = {
  invalid: "Fail",
  "name-taken": "AlreadyExists",
  "not-found": "DoesNotExist",
};

type Command = (subscriptions: Subscriptions, request: HttpRequest) => Promise<void>;

function route(method: HttpRoute["method"], path: string, handle: HttpRoute["handle"]): HttpRoute {
  return { method, path, permission: "subscriptions", handle };
}

/** Creates a route that changes a group, and responds with the outcome as JSON. A PUT creates the group. */
function commandRoute(method: HttpRoute["method"], subpath: string, command: Command): HttpRoute {
  const outcomeReply = (status: number, result: string, reason: string): HttpReply => ({
    ...jsonReply({ correlationId: randomUUID(), reason, result }),
    status,
  });
  return route(method, GROUP_PATH + subpath, async (request) => {
    try {
      await command(request.node.backend.subscriptions, request);
    } catch (error) {
      const result = error instanceof EstuiError && RESULTS[error.code];
      if (!result) throw error;
      return outcomeReply(statusesOf(error).http, result, error.message);
    }
    const headers = { Location: request.baseUrl + subscriptionPath(groupOf(request)) };
    const isConfigured = subpath === "" && method !== "DELETE";
    return { ...outcomeReply(method === "PUT" ? 201 : 200, "Success", ""), ...(isConfigured && { headers }) };
  });
}

function configure(method: "create" | "update"): Command {
  return async (subscriptions, request) => {
    const id = streamGroupOf(request);
    const body = (await request.body()).trim();
    await subscriptions[method](id, parseSubscriptionConfig(body ? requireJson(body, "The config") : undefined));
  };
}

function changeParked(method: "replayParked" | "discardParked"): Command {
  return async (subscriptions, request) => {
    const stopAt = request.parameter("stopAt");
    const selection = stopAt === undefined ? {} : { before: wholeNumberOf(stopAt, "stopAt", 0) };
    await subscriptions[method](groupOf(request), selection);
  };
}

/** Lists every group, or with `count` one page of them. */
async function listAll({ node, baseUrl, parameter }: HttpRequest): Promise<HttpReply> {
  const summaries = (await node.backend.subscriptions.list()).map((status) => subscriptionSummaryJson(status, baseUrl));
  if (parameter("offset") === undefined && parameter("count") === undefined) return jsonReply(summaries);
  const offset = wholeNumberOf(parameter("offset") ?? "0", "offset", 0);
  const count = wholeNumberOf(parameter("count") ?? "", "count", 1);
  const offsets = {
    self: offset,
    first: 0,
    ...(offset > 0 && { previous: Math.max(0, offset - count) }),
    ...(offset + count < summaries.length && { next: offset + count }),
  };
  const links = Object.entries(offsets).map(([rel, start]) => ({
    href: `${baseUrl}/subscriptions?offset=${start}&count=${count}`,
    rel,
  }));
  const subscriptions = summaries.slice(offset, offset + count);
  return jsonReply({ links, offset, count, total: summaries.length, subscriptions });
}

export const SUBSCRIPTION_ROUTES: HttpRoute[] = [
  route("GET", "/subscriptions", listAll),
  route("POST", "/subscriptions/restart", ({ node }) =>
    node.backend.subscriptions.restartSubsystem().then(() => jsonReply("Restarting")),
  ),
  route("GET", "/subscriptions/{stream}", async ({ node, baseUrl, segment }) => {
    const statuses = await requireGroupsOf(node.backend.subscriptions, segment("stream"));
    return jsonReply(statuses.map((status) => subscriptionSummaryJson(status, baseUrl)));
  }),
  route("GET", `${GROUP_PATH}/info`, async (request) => {
    const status = await request.node.backend.subscriptions.status(groupOf(request));
    return jsonReply(subscriptionInfoJson(status, request.baseUrl));
  }),
  commandRoute("PUT", "", configure("create")),
  commandRoute("POST", "", configure("update")),
  commandRoute("DELETE", "", async (subscriptions, request) => subscriptions.delete(streamGroupOf(request))),
  commandRoute("POST", "/replayParked", changeParked("replayParked")),
  commandRoute("POST", "/truncateParked", changeParked("discardParked")),
];
