import { randomUUID } from "node:crypto";
import { expect, test } from "vitest";
import { textOf } from "../../../src/model/text/text.ts";
import { ndjson, readEvents } from "../../support/read-events.ts";

const base64 = (text: string): string => Buffer.from(text).toString("base64");
const linesWithData = (...values: unknown[]) => ndjson(values.map((data) => ({ stream_name: "a", type: "E", data })));

test.each([
  ["JSON text", ['{"n": 1}', "5", ""], ['{"n": 1}', "5", ""], /^The strings under "data" hold JSON text[^.]*\.$/],
  ["JSON text after a number", ["5", "[1]"], ["5", "[1]"], /hold JSON text/],
  ["JSON text and other text", ["[1]", "oops"], ["[1]", "oops"], /line 2 is not valid JSON/],
  ["base64", [base64("5"), base64('{"n":1}')], ["5", '{"n":1}'], /^The strings under "data" are base64[^.]*\.$/],
  ["base64 and other text", [base64("{}"), "a b"], ['"e30="', '"a b"'], /base64, but not that of line 2/],
  ["plain strings", ["5", "word"], ['"5"', '"word"'], /^$/],
])(
  "infers one encoding for all string bodies under the server's field names: %s",
  async (_name, values, bodies, warning) => {
    const read = await readEvents(linesWithData(...values));
    expect(read.bodies).toEqual(bodies);
    expect(read.warnings.join("\n")).toMatch(warning);
  },
);

test("infers the encodings of data and metadata separately, and decodes a binary body like the others", async () => {
  const common = { EventStreamId: "a", EventType: "E", Metadata: '{"by":"Ann"}' };
  const { events } = await readEvents(
    ndjson([
      { ...common, Data: "/9j/4A==", IsJson: false },
      { ...common, Data: base64('{"n":1}'), IsJson: true },
    ]),
  );
  expect(events.map(({ data }) => Buffer.from(data).toString("latin1"))).toEqual(["\xff\xd8\xff\xe0", '{"n":1}']);
  expect(events.map(({ metadata }) => textOf(metadata))).toEqual([common.Metadata, common.Metadata]);
});

test.each([
  ['{"n":1}', "dataText"],
  [base64('{"n":1}'), "dataBase64"],
])("keeps the string body %s under estui's field names, and suggests the key that decodes it", async (data, key) => {
  expect(await readEvents(ndjson([{ stream: "a", type: "E", data }]))).toMatchObject({
    bodies: [JSON.stringify(data)],
    warnings: [expect.stringContaining(`name the key "${key}"`)],
  });
});

test.each([
  { streamId: "a", eventType: "E", data: "{}", metaData: null },
  { stream: "a", type: "E", metadata: null },
  { stream: "a", type: "E", data: {}, dataText: null, metadataBase64: null },
])("treats null metadata as absent in %j", async (line) => {
  expect(await readEvents(ndjson([line]))).toMatchObject({ bodies: ["{}"], events: [{ metadata: undefined }] });
});

function feedEntry(eventNumber: number, overrides: object = {}) {
  const address = `http://node/streams/a/${eventNumber}`;
  return {
    eventId: randomUUID(),
    eventType: `E${eventNumber}`,
    eventNumber,
    data: `{\n  "n": ${eventNumber}\n}`,
    streamId: "a",
    isJson: true,
    metaData: null,
    linkMetaData: null,
    retryCount: null,
    content: null,
    isMetaData: false,
    isLinkMetaData: false,
    positionEventNumber: eventNumber,
    positionStreamId: "a",
    title: `${eventNumber}@a`,
    id: address,
    updated: "2026-01-02T03:04:05.678901Z",
    author: { name: "EventStore" },
    summary: `E${eventNumber}`,
    links: [{ uri: address, relation: "edit" }],
    ...overrides,
  };
}

const feedPage = (entries: object[]) => JSON.stringify({ title: "Event stream 'a'", streamId: "a", entries }, null, 2);

test.each([{}, { stream: "other", type: "Other" }])(
  "imports the entries of HTTP feed pages, oldest first (%j)",
  async (options) => {
    const entries = [2, 1, 0].map((number) => feedEntry(number));
    const read = await readEvents(feedPage(entries.slice(0, 2)) + feedPage([]) + feedPage(entries.slice(2)), options);
    expect(read.events).toMatchObject(
      entries.toReversed().map(({ eventId }) => ({ id: eventId, stream: "a", created: 1_767_323_045_678 })),
    );
    expect(read.bodies).toEqual(entries.toReversed().map(({ data }) => data));
    expect(read.warnings).toEqual([expect.stringContaining("sorted")]);
  },
);

test("imports a feed with events under content, and explains how to fetch a feed that lacks bodies", async () => {
  const content = { eventStreamId: "a", eventNumber: 0, eventType: "E", data: { n: 1 }, metadata: "" };
  expect((await readEvents(feedPage([{ summary: "E", content }]))).bodies).toEqual(['{"n":1}']);
  for (const entry of [{ title: "0@a", summary: "E" }, feedEntry(0, { data: null })]) {
    await expect(readEvents(feedPage([entry]))).rejects.toThrow(/line 5: .*embed=body/);
  }
});

test("sorts a category feed by link position and omits dead links", async () => {
  const link = (position: number, overrides: object) =>
    feedEntry(0, { positionStreamId: "$ce-a", positionEventNumber: position, summary: "$>", ...overrides });
  const gone = { streamId: null, eventType: null, data: null };
  expect(
    await readEvents(feedPage([link(2, { streamId: "a-2" }), link(1, gone), link(0, { streamId: "a-1" })])),
  ).toMatchObject({
    events: [{ stream: "a-1" }, { stream: "a-2" }],
    warnings: [expect.stringContaining("whose event is gone"), expect.stringContaining("sorted")],
  });
});

test("does not mistake a body with an entries array for a feed", async () => {
  expect((await readEvents('{"entries":[1]}', { stream: "a", type: "T" })).bodies).toEqual(['{"entries":[1]}']);
});

test("reports all ignored keys in one warning", async () => {
  const lines = Array.from({ length: 12 }, (_, n) => ({ stream: "a", type: "T", data: 1, position: 5, [`k${n}`]: 1 }));
  const { warnings } = await readEvents(ndjson(lines));
  expect(warnings).toEqual([expect.stringMatching(/^"k0", "position", "k1", .* and 3 more are no part of an event/)]);
});
