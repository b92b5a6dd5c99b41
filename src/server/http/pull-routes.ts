// The HTTP routes with which a client takes a group's messages and answers them, without staying connected.

import { hasCode, invalid } from "../../model/errors.ts";
import { isUuid } from "../../model/streams/events.ts";
import type { ReplyAction } from "../../model/subscriptions/subscriptions.ts";
import { type HttpReply, type HttpRequest, type HttpRoute, wholeNumberOf } from "./exchange.ts";
import { messageFeedJson } from "./message-feed.ts";
import { GROUP_PATH, groupOf, streamGroupOf } from "./subscription-paths.ts";

const MAX_COUNT = 100;
const FEED_TYPE = "application/vnd.kurrent.competingatom+json";
const OLD_FEED_TYPE = "application/vnd.eventstore.competingatom+json";

/** The reason that a real server stores, since a request cannot give one. */
const NACK_REASON = "Nacked from HTTP";

/** As on a real server, any other action is a retry, and `stop` only drops the message. */
const NACK_ACTIONS = new Map<string | undefined, ReplyAction>([
  ["park", "park"],
  ["skip", "skip"],
  ["stop", "skip"],
]);

async function pull(request: HttpRequest): Promise<HttpReply> {
  const { node, baseUrl, segment, parameter, header } = request;
  const id = streamGroupOf(request);
  const count = wholeNumberOf(segment("count") || "1", "The count", 1, MAX_COUNT);
  const accept = header("accept") ?? "*/*";
  if (!/json|\*/i.test(accept)) return { status: 406 };
  const deliveries = await node.backend.subscriptions.pull(id, count);
  return {
    headers: { "Content-Type": `${accept.includes(OLD_FEED_TYPE) ? OLD_FEED_TYPE : FEED_TYPE}; charset=utf-8` },
    body: messageFeedJson(deliveries, { id, baseUrl, count, embed: parameter("embed")?.toLowerCase() ?? "none" }),
  };
}

async function answer(request: HttpRequest, action: ReplyAction): Promise<HttpReply> {
  const ids = (request.segment("id") || (request.parameter("ids") ?? "")).split(",");
  if (!ids.every(isUuid)) throw invalid("Give the ids of the messages as UUIDs, separated by commas.");
  try {
    await request.node.backend.subscriptions.replyToGroup(groupOf(request), { action, ids, reason: NACK_REASON });
  } catch (error) {
    // A real server accepts an answer without looking for its group.
    if (!hasCode(error, "not-found")) throw error;
  }
  return { status: 202 };
}

const ack = (request: HttpRequest): Promise<HttpReply> => answer(request, "ack");
const nack = (request: HttpRequest): Promise<HttpReply> =>
  answer(request, NACK_ACTIONS.get(request.parameter("action")?.toLowerCase()) ?? "retry");

/** Creates a route for consumers, who need the right to read the group's stream. */
function consumerRoute(method: HttpRoute["method"], subpath: string, respond: HttpRoute["handle"]): HttpRoute {
  const handle = async (request: HttpRequest): Promise<HttpReply> => {
    request.require({ reads: groupOf(request).stream });
    return respond(request);
  };
  return { method, path: GROUP_PATH + subpath, permission: "subscriptions", handle };
}

/** These must come after the other routes of groups, because `{count}` also matches `info`. */
export const PULL_ROUTES: HttpRoute[] = [
  consumerRoute("GET", "", pull),
  consumerRoute("GET", "/{count}", pull),
  ...["", "/{id}"].flatMap((id) => [
    consumerRoute("POST", `/ack${id}`, ack),
    consumerRoute("POST", `/nack${id}`, nack),
  ]),
];
