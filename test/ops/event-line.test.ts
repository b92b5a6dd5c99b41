import fc from "fast-check";
import { expect, test } from "vitest";
import { eventJson } from "../../src/model/event-json.ts";
import { bytesOf, textOf } from "../../src/model/text.ts";
import { parseEventLine } from "../../src/ops/import/event-line.ts";
import { memberTexts } from "../../src/ops/import/member-texts.ts";

const hex = (bytes: Uint8Array = new Uint8Array()) => Buffer.from(bytes).toString("hex");

test("whatever eventJson prints comes back to the byte", () => {
  const bodies = fc.oneof(fc.uint8Array(), fc.json().map(bytesOf), fc.string({ unit: "binary" }).map(bytesOf));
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
  fc.assert(
    fc.property(events, (original) => {
      const { event, unknownKeys } = parseEventLine(eventJson({ event: { ...original, position: 1 } }));
      const comparable = (one: typeof event) => ({ ...one, data: hex(one.data), metadata: hex(one.metadata) });
      expect(comparable(event)).toEqual(comparable(original));
      expect(unknownKeys).toEqual([]);
    }),
    { seed: 1, numRuns: 1_000 },
  );
});

test("a body keeps its digits, key order and spacing", () => {
  const body = '{"b": 1.10, "2": [123456789012345678, "},:\\""], "data": 1e400}';
  const { event } = parseEventLine(` { "d\\u0061ta" : ${body} , "stream":"a", "type":"T" }\r\n`);
  expect(textOf(event.data)).toBe(body);
});

test("the text of each member is found, whatever its key and value hold", () => {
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
  ['{"stream":"a","type":"T","data":1,"dataText":"1"}', "Keep one"],
  ['{"stream":"a","type":"T","dataBase64":"not base64!"}', "not base64"],
  ['{"stream":"a","type":"T","id":"7"}', "not a UUID"],
  ['{"stream":"a","type":"T","revision":-1}', "whole number"],
  ['{"stream":"a","type":"T","json":"no"}', "true or false"],
  ['{"stream":"a","type":"T","created":"01/02/2026"}', "with its zone"],
  ['{"stream":"a","type":"T","created":"2026-01-02T03:04:05"}', "with its zone"],
  ['{"stream":"a","type":"T","created":"2026-02-30T03:04:05Z"}', "with its zone"],
])("%s is refused", (line, cause) => {
  expect(() => parseEventLine(line)).toThrow(cause);
});
