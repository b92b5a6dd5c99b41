import { randomUUID } from "node:crypto";
import { expect, test } from "vitest";
import { textOf } from "../../../src/model/text/text.ts";
import type { ReadingOptions } from "../../../src/ops/import/reading-options.ts";
import { fileOf, readEvents } from "../../support/read-events.ts";

async function readSummaries(text: string, options: ReadingOptions = {}, chunkSize = 5): Promise<string[]> {
  const { events } = await readEvents([fileOf(text, "f", chunkSize)], options);
  return events.map(({ stream, type, data }) => `${stream} ${type} ${textOf(data)}`);
}

const BODY = '{"n":12345678901234567890,"zip":"007","price":1.50,"note":"é, \\"}"}';
const LINE = `{"stream":"a","type":"T","data":${BODY}}`;
const STREAM_AND_TYPE = { stream: "a", type: "T" };

test.each([
  ["an array", `[${LINE}]`],
  ["a pretty object", LINE.replaceAll(',"', ',\r\n  "').replaceAll('":', '": ')],
  ["the server's names", `[{"EventStreamId":"a","EVENTTYPE":"T","Data":${BODY}}]`],
  [
    "a feed's entry",
    `{"id":"x/0","eventId":"${randomUUID()}","streamId":"a","eventType":"T","isJson":true,"data":${JSON.stringify(BODY)}}`,
  ],
  ["CSV", 'stream,type,n,zip,price,note\na,T,12345678901234567890,007,1.50,"é, ""}"'],
  ["a data column", `stream,type,data\na,T,"${BODY.replaceAll('"', '""')}"\n`],
  ["TSV", 'Stream\tEvent Type\tn\tzip\tprice\tnote\na\tT\t12345678901234567890\t007\t1.50\té, "}\n'],
  [
    "a European spreadsheet",
    '\uFEFFOrders, May;;\r\n\r\nstream;type;n;zip;price;note;\r\n;;;\r\na;T;12345678901234567890;007;1,50;"é, ""}";\r\n',
  ],
])("reads the same event from %s as from plain NDJSON", async (_name, text) => {
  for (const size of [2, 7, 1_000]) expect(await readSummaries(text, {}, size)).toEqual([`a T ${BODY}`]);
});

test("reads a table that has only body columns, with or without a title above it", async () => {
  expect(await readSummaries("Readings\n\nc;ok\n19,5;TRUE\n20;\n", STREAM_AND_TYPE)).toEqual([
    'a T {"c":19.5,"ok":true}',
    'a T {"c":20}',
  ]);
  expect(await readSummaries("c\n19\n", STREAM_AND_TYPE)).toEqual(['a T {"c":19}']);
});

test("rejects an ambiguous number unless --decimal is set", async () => {
  const table = "n;m\n1.234;1,234\n";
  await expect(readSummaries(table, STREAM_AND_TYPE)).rejects.toThrow('line 2: "1.234" may be 1.234 or 1234');
  expect(await readSummaries(table, { ...STREAM_AND_TYPE, decimal: "comma" })).toEqual(['a T {"n":1234,"m":1.234}']);
});

test.each([
  [`${LINE}\n{"stream":"a",\n${LINE}\n`, "line 2: It is not valid JSON"],
  [`${LINE}\n{"stream":"a\n${LINE}\n`, "line 2: It is not valid JSON"],
  ['[\n{\n"stream":"a",\n"data":1 2\n}]', "line 4: It is not valid JSON"],
  [`\n[${LINE},\n`, 'line 2: This "[" is never closed'],
  [`[${LINE},\n7]`, 'line 2: Found "7"'],
  [`// May\n${LINE}`, 'line 1: Found "/"'],
  ["a,T,1\n", 'line 1: This is neither JSON nor a CSV or TSV header with a "stream"'],
  ['stream,type,n\r\na,T,"x\r\ny"\r\na,T\r\n', "line 4: It has 2 cells"],
  ["stream,type,n\na,T,1,5\n", "line 2: Cell 4 has no column name"],
  ['stream,type,n\na,T,1\na,T,"x\na,T,2\n', "line 3: A quote"],
  ["stream,type,n,n\n", 'line 1: Two columns are named "n"'],
  ["stream,type,n\na,T,1.23457E+17\n", "lost digits"],
  ["stream,type,data\na,T,eyJuIjoxfQ==\n", 'is base64. Name its column "dataBase64"'],
  ["stream,type,id\na,T,7\n", "not a UUID"],
])("reports the line and cause of the error in %j", async (text, cause) => {
  await expect(readSummaries(text)).rejects.toThrow(cause);
});

/** Returns a file that never ends, so that only a limit can stop the reader. */
function endlessFile(start: string, repeated: string) {
  const chunk = Buffer.from(repeated.repeat(65_536 / repeated.length));
  async function* open(): AsyncGenerator<Uint8Array> {
    yield Buffer.from(start);
    for (;;) yield chunk;
  }
  return { name: "f", open };
}

const TABLE = `stream,type,n\n${"a,T,1\n".repeat(12_000)}`;

test.each([
  ["commas", "stream,type,n\na,T,1", ",", "line 2: The row is over the limit of 16,384 columns"],
  ["column names", "stream,type", ",abc", "line 1: The row is over the limit of 16,384 columns"],
  ["spaces", "\n", " ", "white space is over the limit of 2 MiB"],
  ["spaces after events", `${LINE}\n`.repeat(20), " ", "line 21: A run of white space"],
  ["spaces in an event", `{"stream":"${"a".repeat(2_000)}",`, " ", "line 1: A run of white space"],
  ["spaces after rows", TABLE, " ", "A run of white space is over the limit"],
  ["a string", '{"stream":"a","type":"T","data":"', "x", "line 1: The event is over the limit of 16 MiB"],
  ["an array", '{"stream":"a","type":"T","data":[', "1,", "line 1: The event is over the limit of 16 MiB"],
  ["a cell", "stream,type,n\na,T,", "x", "line 2: The event is over the limit of 16 MiB"],
])("stops reading endless input and names the limit: %s", async (_name, start, repeated, cause) => {
  await expect(readEvents([endlessFile(start, repeated)])).rejects.toMatchObject({
    code: "too-large",
    message: expect.stringContaining(cause),
  });
});

test("does not apply the white space limit inside a string", async () => {
  const spaces = " ".repeat(3 * 1024 * 1024);
  expect((await readEvents(`{"stream":"a","type":"T","data":"${spaces}"}`)).bodies).toEqual([`"${spaces}"`]);
  expect((await readEvents(`stream,type,n\na,T,"x${spaces}x"`)).bodies).toEqual([`{"n":"x${spaces}x"}`]);
});

test.each([
  ["windows-1250", "\xa3\xf3d\x9f", "Łódź"],
  ["cp1251", "\xcf\xf0\xe8\xe2\xe5\xf2", "Привет"],
  ["Shift_JIS", "\x92\x8d\x95\xb6\x83\x5c", "注文ソ"],
  ["utf-8", "caf\xc3\xa9", "café"],
])("decodes with --encoding %s at any chunk size", async (encoding, bytes, text) => {
  for (const size of [1, 3, 1_000]) {
    const file = fileOf(Buffer.from(`stream,type,n\na,T,${bytes}\n`, "latin1"), "f", size);
    expect((await readEvents([file], { encoding })).bodies).toEqual([`{"n":"${text}"}`]);
  }
});

test("reports a wrong or missing --encoding, and prefers a byte-order mark to it", async () => {
  const table = (cell: string) => Buffer.from(`stream,type,n\na,T,${cell}\n`, "latin1");
  await expect(readEvents(table("\xcf\xf0\xe8\xe2"))).rejects.toThrow("name its encoding with --encoding");
  await expect(readEvents(table("caf\xe9"), { encoding: "utf-8" })).rejects.toThrow("line 2: This is not utf-8");
  await expect(readEvents(table("\x81"), { encoding: "cp1250" })).rejects.toThrow("line 2: This is not cp1250");
  await expect(readEvents(table("x"), { encoding: "klingon" })).rejects.toThrow('"klingon" is not known');

  const warnings = new Set<string>();
  const fileWithBom = { ...fileOf("\uFEFFstream,type,n\na,T,é\n"), warn: (text: string) => warnings.add(text) };
  expect((await readEvents([fileWithBom], { encoding: "cp1250" })).bodies).toEqual(['{"n":"é"}']);
  expect([...warnings]).toEqual(["f is read as UTF-8, not as cp1250: its byte-order mark says so."]);
});
