import fc from "fast-check";
import { expect, test } from "vitest";
import { eventJson } from "../../../src/model/streams/event-json.ts";
import { bytesOf } from "../../../src/model/text/text.ts";
import { memberTexts } from "../../../src/ops/import/member-texts.ts";
import { readEvents } from "../../support/read-events.ts";

const hex = (bytes: Uint8Array = new Uint8Array()) => Buffer.from(bytes).toString("hex");

test("reads back any event that eventJson prints, byte for byte", async () => {
  const indented = fc.jsonValue({ maxDepth: 2 }).map((value) => `${JSON.stringify(value, null, 2)}\r\n`);
  const texts = fc.oneof(fc.json(), indented, fc.string({ unit: "binary" }), fc.constantFrom("null", '"{}"', '"e30="'));
  const bodies = fc.oneof(fc.uint8Array(), texts.map(bytesOf));
  const events = fc.record({
    stream: fc.string({ unit: "grapheme" }).map((name) => `s${name}`),
    type: fc.string({ minLength: 1 }),
    id: fc.uuid(),
    revision: fc.nat(),
    created: fc.integer({ min: 0, max: 4e12 }),
    isJson: fc.boolean(),
    data: bodies,
    metadata: bodies,
  });
  await fc.assert(
    fc.asyncProperty(events, async (original) => {
      const read = await readEvents(eventJson({ event: { ...original, position: 1 } }));
      const comparable = (one: typeof original) => ({ ...one, data: hex(one.data), metadata: hex(one.metadata) });
      expect(read.events.map(comparable)).toEqual([comparable(original)]);
      expect(read.warnings).toEqual([]);
    }),
    { seed: 1, numRuns: 1_000 },
  );
});

test("preserves a body's digits, key order and spacing", async () => {
  const body = '{"b": 1.10, "2": [123456789012345678, "},:\\""], "data": 1e400}';
  const { bodies } = await readEvents(` { "d\\u0061ta" : ${body} , "stream":"a", "type":"T" }\r\n`);
  expect(bodies).toEqual([body]);
});

test("finds the exact text of each member, whatever characters its key and value contain", () => {
  const awkward = fc.string({ unit: fc.constantFrom(...'\\"{}[],: a') });
  const objects = fc.dictionary(awkward, fc.oneof(awkward, fc.jsonValue(), fc.dictionary(awkward, fc.array(awkward))));
  const property = fc.property(objects, (object) => {
    const expected = Object.entries(object).map(([key, value]) => [key, JSON.stringify(value)]);
    expect([...memberTexts(JSON.stringify(object))]).toEqual(expected);
  });
  fc.assert(property, { seed: 3, numRuns: 500 });
});

test.each([
  ['{"stream":"a","Stream":"b","type":"T"}', "Keep one"],
  ['{"stream":"a","type":"T",}', "not valid JSON"],
  ['{"type":"T","data":{}}', "--stream"],
  ['{"stream":7,"type":"T"}', '"stream" must be a string'],
  ['{"stream":"a","type":"T","body":{}}', 'has "body" but no "data"'],
  ['{"stream":"a","type":"T","data":1,"dataText":"2"}', "they differ. Keep one"],
  ['{"stream":"a","type":"T","data":1,"dataBase64":"MQ=="}', "Keep one"],
  ['{"stream":"a","type":"T","revision":"1.5"}', "whole number"],
  ['{"stream":"a","type":"T","dataBase64":"not base64!"}', "not base64"],
  ['{"stream":"a","type":"T","id":"7"}', "not a UUID"],
  ['{"stream":"a","type":"T","revision":-1}', "whole number"],
  ['{"stream":"a","type":"T","json":"no"}', "true or false"],
  ['{"stream":"a","type":"T","created":"01/02/2026"}', "with its zone"],
  ['{"stream":"a","type":"T","created":"2026-01-02T03:04:05"}', "with its zone"],
  ['{"stream":"a","type":"T","created":"2026-02-30T03:04:05Z"}', "with its zone"],
])("rejects the invalid event %s", async (line, cause) => {
  await expect(readEvents(line)).rejects.toThrow(cause);
});

test.each([
  ["2026-01-02 03:04:05+00", "2026-01-02T03:04:05.000Z"],
  ["2026-01-02 03:04:05.678901-05", "2026-01-02T08:04:05.678Z"],
  ["2026-01-02 03:04:05.6780000 +05:30", "2026-01-01T21:34:05.678Z"],
  ["2026-01-02 03:04:05 UTC", "2026-01-02T03:04:05.000Z"],
  ["2026-01-02 03:04:05 +0000 UTC", "2026-01-02T03:04:05.000Z"],
  ["2026-01-31T03:04:05,5+0100", "2026-01-31T02:04:05.500Z"],
])("parses the time %s", async (created, time) => {
  const { events } = await readEvents(`stream,type,created\na,T,"${created}"`);
  expect(events).toMatchObject([{ created: Date.parse(time) }]);
});

test("accepts strings for the revision and json fields", async () => {
  const { events } = await readEvents('{"stream":"a","type":"T","revision":"7","json":"f","dataText":"x"}');
  expect(events).toMatchObject([{ revision: 7, isJson: false }]);
});
