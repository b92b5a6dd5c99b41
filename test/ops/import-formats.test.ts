import { randomUUID } from "node:crypto";
import { expect, test } from "vitest";
import type { ImportedEvent, Streams } from "../../src/model/backend.ts";
import { textOf } from "../../src/model/text.ts";
import { type ImportOptions, importEvents } from "../../src/ops/import/import-events.ts";

async function read(text: string, options: ImportOptions = {}, chunkSize = 5): Promise<string[]> {
  const bytes = Buffer.from(text);
  async function* open(): AsyncGenerator<Uint8Array> {
    for (let start = 0; start < bytes.length; start += chunkSize) yield bytes.subarray(start, start + chunkSize);
  }
  const events: ImportedEvent[] = [];
  const streams = { import: async (batch: ImportedEvent[]) => events.push(...batch) } as Streams;
  await importEvents(streams, [{ name: "f", open }], options);
  return events.map(({ stream, type, data }) => `${stream} ${type} ${textOf(data)}`);
}

const BODY = '{"n":12345678901234567890,"zip":"007","price":1.50,"note":"é, \\"}"}';
const LINE = `{"stream":"a","type":"T","data":${BODY}}`;
const BOTH = { stream: "a", type: "T" };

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
])("%s gives the same event as a clean file", async (_name, text) => {
  for (const size of [2, 7, 1_000]) expect(await read(text, {}, size)).toEqual([`a T ${BODY}`]);
});

test("a table of bodies alone is found under its title", async () => {
  expect(await read("Readings\n\nc;ok\n19,5;TRUE\n20;\n", BOTH)).toEqual(['a T {"c":19.5,"ok":true}', 'a T {"c":20}']);
  expect(await read("c\n19\n", BOTH)).toEqual(['a T {"c":19}']);
});

test("--decimal settles a number that reads two ways", async () => {
  const table = "n;m\n1.234;1,234\n";
  await expect(read(table, BOTH)).rejects.toThrow('line 2: "1.234" may be 1.234 or 1234');
  expect(await read(table, { ...BOTH, decimal: "comma" })).toEqual(['a T {"n":1234,"m":1.234}']);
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
  ["stream,type,data,n\na,T,{},1\n", "Keep one"],
])("%j names its line and cause", async (text, cause) => {
  await expect(read(text)).rejects.toThrow(cause);
});
