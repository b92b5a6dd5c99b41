// Formats pulled messages as the JSON form of an Atom feed, which is what a real server sends.

import { tryParseJson } from "../../model/json.ts";
import { addressOf, linkTargetOf, NO_BYTES, type RecordedEvent, recordOf } from "../../model/streams/events.ts";
import { type SubscriptionId, subscriptionKey } from "../../model/subscriptions/subscription-id.ts";
import type { Delivery } from "../../model/subscriptions/subscriptions.ts";
import { textOf } from "../../model/text/text.ts";
import { subscriptionPath } from "../../wire/http-subscriptions.ts";

/** The values of the `embed` parameter, from the least detail to the most. */
const EMBED_LEVELS = ["none", "content", "rich", "body", "pretty", "tryharder"];

const AUTHOR = { name: "estui" };
/** The time of a feed that has no entries. */
const NEVER = "0001-01-01T00:00:00Z";

export interface FeedRequest {
  id: SubscriptionId;
  baseUrl: string;
  count: number;
  embed: string;
}

const linksOf = (urisByRelation: Record<string, string>): object[] =>
  Object.entries(urisByRelation).map(([relation, uri]) => ({ uri, relation, type: null }));

const timeOf = ({ created }: RecordedEvent): string => new Date(created).toISOString();

/** Adds a member whose value is JSON text already. Parsing that text would round its long numbers. */
function withRawMember(objectJson: string, key: string, json: string): string {
  return `${objectJson.slice(0, -1)},"${key}":${json}}`;
}

function contentJson({ stream, revision, type, id, data, metadata }: RecordedEvent): string {
  const asJson = (text: string): string => (tryParseJson(text) === undefined ? JSON.stringify(text) : text);
  const header = JSON.stringify({ eventStreamId: stream, eventNumber: revision, eventType: type, eventId: id });
  return withRawMember(withRawMember(header, "data", asJson(textOf(data))), "metadata", asJson(textOf(metadata)));
}

function richMembers(delivery: Delivery, level: number): object {
  const { event, link } = delivery;
  const hasBodies = level >= EMBED_LEVELS.indexOf("body");
  const bodyOf = (bytes = NO_BYTES): string | null => (hasBodies && textOf(bytes)) || null;
  const [metaData, linkMetaData] = [bodyOf(event?.metadata), bodyOf(link?.metadata)];
  return {
    eventId: event?.id ?? null,
    eventType: event?.type ?? null,
    eventNumber: event?.revision ?? null,
    data: event?.isJson || EMBED_LEVELS[level] === "tryharder" ? bodyOf(event?.data) : null,
    metaData,
    linkMetaData,
    streamId: event?.stream ?? null,
    isJson: event?.isJson ?? false,
    isMetaData: metaData !== null,
    isLinkMetaData: linkMetaData !== null,
    isRedacted: false,
    positionEventNumber: recordOf(delivery).revision,
    positionStreamId: recordOf(delivery).stream,
  };
}

function entryJson(delivery: Delivery, { id, baseUrl, embed }: FeedRequest): string {
  const record = recordOf(delivery);
  const target = (delivery.link && linkTargetOf(delivery.link)) ?? record;
  const eventUrl = `${baseUrl}/streams/${encodeURIComponent(target.stream)}/${target.revision}`;
  const groupUrl = baseUrl + subscriptionPath(id);
  const level = EMBED_LEVELS.indexOf(embed);
  const entry = {
    ...(level >= EMBED_LEVELS.indexOf("rich") && richMembers(delivery, level)),
    title: addressOf(target),
    id: eventUrl,
    updated: timeOf(record),
    author: AUTHOR,
    summary: record.type,
    retryCount: delivery.retryCount,
    links: linksOf({
      edit: eventUrl,
      alternate: eventUrl,
      ack: `${groupUrl}/ack/${record.id}`,
      nack: `${groupUrl}/nack/${record.id}`,
    }),
  };
  const hasContent = embed === "content" && !delivery.link && record.isJson;
  return withRawMember(JSON.stringify(entry), "content", hasContent ? contentJson(record) : "null");
}

/** As in every Atom feed, the newest entry comes first. */
export function messageFeedJson(deliveries: Delivery[], request: FeedRequest): string {
  const groupUrl = request.baseUrl + subscriptionPath(request.id);
  const ids = deliveries.map((delivery) => recordOf(delivery).id).join(",");
  const last = deliveries.at(-1);
  const feed = {
    title: subscriptionKey(request.id),
    id: groupUrl,
    updated: last ? timeOf(recordOf(last)) : NEVER,
    streamId: null,
    author: AUTHOR,
    headOfStream: false,
    selfUrl: null,
    eTag: null,
    links: linksOf({
      ...(last && { ackAll: `${groupUrl}/ack?ids=${ids}`, nackAll: `${groupUrl}/nack?ids=${ids}` }),
      previous: `${groupUrl}/${request.count}`,
      self: groupUrl,
    }),
  };
  const entries = deliveries.map((delivery) => entryJson(delivery, request)).reverse();
  return withRawMember(JSON.stringify(feed), "entries", `[${entries.join(",")}]`);
}
