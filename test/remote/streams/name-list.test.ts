import { expect, test } from "vitest";
import { pageOfNames } from "../../../src/remote/streams/name-list.ts";

test.each([
  [{}, ["", "Ab"]],
  [{ after: "" }, ["Ab", "b"]],
  [{ after: "b" }, ["c", "db"]],
  [{ after: "bb", filter: "B" }, ["db"]],
  [{ after: "db" }, []],
  [{ backwards: true }, ["db", "c"]],
  [{ backwards: true, after: "c", filter: "b" }, ["b", "Ab"]],
  [{ backwards: true, after: "" }, []],
])("returns the page of names for the options %j", (options, page) => {
  expect(pageOfNames(["", "Ab", "b", "c", "db"], { count: 2, ...options })).toEqual(page);
});
