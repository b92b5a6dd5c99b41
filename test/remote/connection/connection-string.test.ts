import { expect, test } from "vitest";
import { connectionText, parseConnection } from "../../../src/model/connection/connection.ts";

test("parses connection strings as applications write them, and never repeats the password in text or errors", () => {
  const connection = parseConnection(
    "kurrentdb+discover://me:p@ss:w%2Fd@a,[::1]:21?TLS=true&nodePreference=leader&tlsCAFile=/my%20ca.crt",
  );
  expect(connection).toMatchObject({
    password: "p@ss:w/d",
    hosts: [
      { host: "a", port: 2113 },
      { host: "::1", port: 21 },
    ],
  });
  expect(connectionText(connection)).toBe("esdb+discover://me@a:2113,[::1]:21?tlsCAFile=/my%20ca.crt");
  for (const bad of [
    "http://me:secret@a",
    "esdb://me:secret@a:0",
    "esdb://me:secret%@a",
    "esdb://me:secret",
    "esdb://me:1?secret=1@a",
    "esdb://a?unknown=secret",
    "esdb://a?tls=secret",
  ]) {
    expect(() => parseConnection(bad)).toThrow(/^The connection string (?!.*secret)/);
  }
});
