import { randomUUID } from "node:crypto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { fileOf, readEvents } from "../../support/read-events.ts";

const STREAM_AND_TYPE = { stream: "a", type: "T" };

/** Imports a table whose column `n` has these cells, and returns the JSON text that each cell became. */
async function importColumn(cells: string[], delimiter = "\t", options = {}) {
  const rows = cells.map((cell) => ["a", "T", delimiter === "\t" ? cell : `"${cell}"`].join(delimiter));
  const { bodies, warnings } = await readEvents([["stream", "type", "n"].join(delimiter), ...rows].join("\n"), options);
  return { values: bodies.map((body) => body.slice('{"n":'.length, -1)), warnings };
}

test.each([
  [["5,50", "1.234", "2.345,60"], ["5.50", "1234", "2345.60"], /decimal comma.*"1.234" on line 3 is read as 1234/],
  [["1,234", "5.5"], ["1234", "5.5"], /"1,234" on line 2 is read as 1234\.$/],
  [["1,234", "0,5"], ["1.234", "0.5"], /decimal comma\.$/],
  [["1.234", "7"], ["1.234", "7"], /is read as 1.234. If that is wrong, give --decimal/],
  [["38,40", "38,40,42", "100,200,300"], ['"38,40"', '"38,40,42"', '"100,200,300"'], /as text.*"38,40,42" on line 3/],
  [["01234", "10001"], ['"01234"', '"10001"'], /as text/],
  [["1.10", "1.10.2"], ['"1.10"', '"1.10.2"'], /as text/],
  [["5.50", "5,50"], ['"5.50"', '"5,50"'], /as text/],
  [["true", "maybe"], ['"true"', '"maybe"'], /as text/],
  [["[1]", "[draft]"], ['"[1]"', '"[draft]"'], /as text/],
  [["NULL", "5", "N/A"], ["", "5", ""], /"NULL" on line 2 are taken as empty/],
  [["−5.25", "#DIV/0!", "−1,000.5"], ["-5.25", "", "-1000.5"], /"#DIV.0!" on line 3 are taken as empty/],
  [["NA", "DE"], ['"NA"', '"DE"'], /^$/],
  [["192.168.100.200"], ['"192.168.100.200"'], /^$/],
  [["12345", "1e-5", "0.50"], ["12345", "1e-5", "0.50"], /^$/],
])("infers one type for a column of %j", async (cells, values, warning) => {
  const read = await importColumn(cells);
  expect(read.values).toEqual(values);
  expect(read.warnings.join(" ")).toMatch(warning);
});

test("converts cells the same way in any row order", async () => {
  const cell = fc.constantFrom("1", "1.234", "1,234", "5,5", "5.5", "1.234,5", "007", "true", "NULL", "x", "[]");
  const valuesOf = (cells: string[], delimiter: string) =>
    importColumn(cells, delimiter).then(
      ({ values }) => values,
      () => ["refused"],
    );
  await fc.assert(
    fc.asyncProperty(fc.array(cell, { minLength: 1 }), fc.constantFrom(",", ";", "\t"), async (cells, delimiter) => {
      const values = await valuesOf(cells, delimiter);
      expect((await valuesOf(cells.toReversed(), delimiter)).toReversed()).toEqual(values);
      const types = values.filter((value) => value && value !== "refused").map((value) => typeof JSON.parse(value));
      expect(new Set(types).size).toBeLessThan(2);
    }),
    { seed: 1, numRuns: 300 },
  );
});

test("uses the other columns' decimal mark for an ambiguous column, or rejects it", async () => {
  const { bodies, warnings } = await readEvents("n;m\n1.234;5,5\n", STREAM_AND_TYPE);
  expect(bodies).toEqual(['{"n":1234,"m":5.5}']);
  expect(warnings).toContainEqual(expect.stringContaining("is read as 1234. If that is wrong, give --decimal"));
  await expect(importColumn(["7", "1,234"], ",")).rejects.toThrow('line 3: "1,234" may be 1234 or 1.234');
  expect(await importColumn(["1.234"], ",")).toEqual({ values: ["1.234"], warnings: [] });
  expect(await importColumn(["1,234"], ",", { decimal: "point" })).toEqual({ values: ["1234"], warnings: [] });
});

test("omits extra columns next to a data column, with the same warning as for JSON keys", async () => {
  const table = await readEvents('stream,type,data,timestamp\na,E,"{""n"":1}",noon\na,E,,one\n');
  const json = await readEvents('{"stream":"a","type":"E","data":{"n":1},"timestamp":"noon"}');
  expect(table.bodies).toEqual(['{"n":1}', "{}"]);
  expect([table.warnings, json.warnings]).toEqual(
    Array(2).fill(['"timestamp" is no part of an event, and is left out.']),
  );
  expect((await readEvents("stream,type,data,n\na,E,[1],\na,E,,2\n")).bodies).toEqual(["[1]", '{"n":2}']);
});

test("keeps columns in the body when they merely share a name with an event field", async () => {
  const players = await readEvents(
    "player,position,link,revision,id,created\nAnn,striker,http://x/1,3,7,May\n",
    STREAM_AND_TYPE,
  );
  expect(players).toMatchObject({
    bodies: ['{"player":"Ann","position":"striker","link":"http://x/1","revision":3,"id":7,"created":"May"}'],
    warnings: [],
  });
  expect((await readEvents("stream,type,position\na,T,left\n")).bodies).toEqual(['{"position":"left"}']);
});

test("uses the id column of a body-only table as the event id only if every cell is a UUID", async () => {
  const id = randomUUID();
  expect(await readEvents(`id,n\n${id},1\n`, STREAM_AND_TYPE)).toMatchObject({
    events: [{ id }],
    bodies: ['{"n":1}'],
    warnings: [expect.stringContaining('its own "id"')],
  });
  expect((await readEvents(`id,n\n${id},1\nx,2\n`, STREAM_AND_TYPE)).bodies).toEqual([
    `{"id":"${id}","n":1}`,
    '{"id":"x","n":2}',
  ]);
});

test("treats a database's NULL as absent metadata", async () => {
  const { events } = await readEvents("stream\ttype\tmetadata\na\tT\tNULL\na\tT\t\\N\na\tT\tnull\n");
  expect(events.map(({ metadata }) => metadata)).toEqual([undefined, undefined, undefined]);
});

const READINGS = "time,temp,unit\n10:00,5.5,C\n11:00,6.5,C\n";

test.each([
  ["Report:,Readings,March\n", "Line 1 is above the header, and is left out."],
  ["Readings,March,\n", "Line 1 is above the header, and is left out."],
  ['\n"Two\nlines"\nPrinted:,Monday,Ann\n\n', "Lines 2 to 4 are above the header, and are left out."],
])("finds the header below the title %j", async (title, warning) => {
  expect(await readEvents(title + READINGS, STREAM_AND_TYPE)).toMatchObject({
    bodies: ['{"time":"10:00","temp":5.5,"unit":"C"}', '{"time":"11:00","temp":6.5,"unit":"C"}'],
    warnings: [warning],
  });
});

test("warns when two lines could be the header, and lets --header-line choose", async () => {
  const table = `Report,Readings,March\n${READINGS}`;
  const { warnings } = await readEvents(table, STREAM_AND_TYPE);
  expect(warnings).toContain("Line 1 is taken as the header. If line 2 is, give --header-line 2.");
  expect(await readEvents(table, { ...STREAM_AND_TYPE, headerLine: 2 })).toMatchObject({
    events: { length: 2 },
    warnings: [],
  });
  expect((await readEvents("2025,2026\n1,2\n", { ...STREAM_AND_TYPE, headerLine: 1 })).bodies).toEqual([
    '{"2025":1,"2026":2}',
  ]);
  await expect(readEvents(table, { ...STREAM_AND_TYPE, headerLine: 9 })).rejects.toThrow("Check --header-line");
});

test.for([
  ",name,score\nr1,Ann,NA\nr2,Bob,5\nr3,Cy,6",
  ",name,score\nr1,Ann,absent\nr2,Bob,5\nr3,Cy,6",
  "name,score,\nAnn,absent,check\nBob,5,\nCy,6,",
])("rejects a header with an unnamed column instead of treating it as a title: %j", async (table) => {
  await expect(readEvents(table, STREAM_AND_TYPE)).rejects.toThrow("no column name");
});

test.for([
  ["Q1:,Q2:,total\nyes,no,high\nno,maybe,low", false],
  ["name,score\nAnn,N/A\nBob,5", false],
  ["Name:,city\nAnn,Oslo\nBob,Rome", true],
])("does not mistake a data row for the header: %j", async ([table, isInDoubt]) => {
  const { events, warnings } = await readEvents(table, STREAM_AND_TYPE);
  expect([events.length, warnings.some((text) => text.includes("--header-line"))]).toEqual([2, isInDoubt]);
});

test("warns about a final row of totals", async () => {
  const { warnings } = await readEvents(`${READINGS}Total,12,\n`, STREAM_AND_TYPE);
  expect(warnings).toEqual([expect.stringContaining("Line 4 looks like a row of totals")]);
});

test("infers column types for each file separately, and merges identical warnings", async () => {
  const files = ["n;m\n5,5;1\nn;m\n", "n;m\n6,5;1\n", "n;m\n7.5;1\n"].map((text, index) => fileOf(text, `f${index}`));
  expect(await readEvents(files, STREAM_AND_TYPE)).toMatchObject({
    bodies: ['{"n":5.5,"m":1}', '{"n":6.5,"m":1}', '{"n":7.5,"m":1}'],
    warnings: [
      "f0: Rows that repeat the header, as line 3 does, are left out.",
      'f0 and 1 more: The numbers in "n" are read with a decimal comma.',
    ],
  });
});
