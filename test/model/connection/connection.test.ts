import { parseConnectionString as parseAsClient } from "@kurrent/kurrentdb-client/dist/Client/parseConnectionString.js";
import fc from "fast-check";
import { expect, test } from "vitest";
import { connectionText, parseConnection } from "../../../src/model/connection/connection.ts";
import { hidePasswordsOf } from "../../../src/model/connection/password-hiding.ts";
import { displayPath, isMeantAsServer } from "../../../src/model/store-path.ts";

const DB1 = [{ host: "db1", port: 25001 }];

test.each([
  ["esdb://admin:pw@db1:25001?connectionName=me@host", { user: "admin", password: "pw" }],
  ["esdb://admin@db1:25001/?connectionName=me@host:1", { user: "admin", password: undefined }],
  ["esdb://db1:25001?connectionName=me@host&tls=false", { user: undefined, password: undefined, tls: false }],
  ["esdb://db1:25001?tlsCAFile=/home/me@corp/ca.crt", { user: undefined, tlsCAFile: "/home/me@corp/ca.crt" }],
  ["esdb://admin:p?w@db1:25001?connectionName=a?b@host", { password: "p?w" }],
])("an @ in an option of %s belongs to that option", (text, expected) => {
  const connection = parseConnection(text);
  expect(connection).toMatchObject({ hosts: DB1, ...expected });
  expect(parseConnection(connectionText(connection))).toEqual({ ...connection, password: undefined });
});

test.each(["what?", "?", "p@ss?word", "123?x", "a?b=c", "a/b", "p@ss/w?rd", "a:b@c", "a?b?c&d"])(
  "the password %s needs no escaping",
  (password) => {
    for (const options of ["", "?tls=true", "?connectionName=me@host"]) {
      const connection = parseConnection(`esdb://admin:${password}@db1:25001${options}`);
      expect(connection).toMatchObject({ hosts: DB1, user: "admin", password });
    }
  },
);

test("any password works when it is escaped", () => {
  fc.assert(
    fc.property(fc.string({ minLength: 1 }), (password) => {
      const text = `esdb://admin:${encodeURIComponent(password)}@db1:25001?connectionName=me@host`;
      expect(parseConnection(text)).toMatchObject({ hosts: DB1, password });
    }),
  );
});

test.each([
  "esdb://admin:secret@db1?conectionName=me@host",
  "esdb://db1:2113?conectionName=me@host",
  "esdb://db1?me@host",
  "esdb://admin:secret@db1:port?connectionName=me@host",
  "esdb://admin:secret?tls=x@host",
])("%s is rejected because its host is ambiguous", (text) => {
  expect(() => parseConnection(text)).toThrow(/^The connection string (?!.*secret).*%3F/);
});

test.each([
  ["ConnectTo=tcp://admin:secret@db1:1113", "esdb://admin@db1:2113"],
  ["HeartBeatTimeout=500; connectto = tcp://db1:1113;", "esdb://db1:2113"],
  ["ConnectTo=discover://admin:secret@cluster:2114", "esdb+discover://admin@cluster:2114"],
  ["GossipSeeds=a:2113, https://b:2114; DefaultUserCredentials=admin:secret", "esdb://a:2113,b:2114"],
  ["ClusterDns=cluster; ExternalGossipPort=2113", "esdb+discover://cluster:2113"],
  ["ConnectTo=tcp://admin:p@secret;x@db1:1113", "esdb://user@host:2113"],
])("%s is rejected with the suggestion %s", (text, modern) => {
  expect(() => parseConnection(text)).toThrow(`in the form ${modern}, and`);
});

test("a mistyped connection string is distinguished from a file name", () => {
  const servers = [
    "GossipSeeds=a:2113",
    "'esdb://a'",
    "ESTUI_URL=esdb://a",
    "esdb:/admin:pw@a",
    "esdb//admin:pw@a",
    "localhost?tls=false",
  ];
  const files = ["a=b.db", "esdb/shop.db", "esdb//shop.db", "C:\\shop.db", "why?.db", "me@home.db", "./ConnectTo=x"];
  expect([...servers, ...files].filter(isMeantAsServer)).toEqual(servers);
});

test.each([
  ["esdb://admin:p@w@db1?connectionName=me@host", "esdb://admin:***@db1?connectionName=me@host"],
  ["esdb://db1:2113?connectionName=me@host", "esdb://db1:2113?connectionName=me@host"],
  ["esdb://admin://pw@db1", "esdb://admin:***@db1"],
  ["esbd://me@db1", "esbd://me@db1"],
  ["esbd://josé:p?tls=w@db1", "esbd://josé:***@db1"],
  ["ConnectTo=tcp://db1:1113;DefaultUserCredentials=a:p@w;x", "ConnectTo=tcp://db1:1113;DefaultUserCredentials=***"],
  ['{"email":"me@host"}', '{"email":"me@host"}'],
])("an error quotes %s as %s", (given, shown) => {
  expect(hidePasswordsOf(given, `Not ${given}.`)).toBe(`Not ${shown}.`);
});

test("an ordinary path is shown as it is", () => {
  expect(displayPath("/backups/12:30@site/password=1.db")).toBe("/backups/12:30@site/password=1.db");
});

test.each([
  "a@b.c:pw@db1",
  "a@b.c:p?w=1@db1:25001?tls=false",
  "a%40b.c:p#w@db1",
  "db1?tls=false/",
  "db1:25001/?tls=false&nodePreference=follower//",
  "db1//",
  "db1:1/,db2:2/",
  "db1,db2,",
  "db1:1,?tls=false",
  "db1, db2 ,db3: 21 ?tls= false & tlsVerifyCert =false",
  "db1:25001/shop?tls=false",
  "db1?TLS_CA-FILE=/my%20ca.crt ",
])("kurrentdb://%s means what it does to the Node client", (rest) => {
  const {
    hosts,
    defaultCredentials,
    tls = true,
    tlsVerifyCert = true,
    tlsCAFile,
  } = parseAsClient(`kurrentdb://${rest}`);
  expect(parseConnection(`kurrentdb://${rest}`)).toEqual({
    hosts: hosts.map(({ address, port }) => ({ host: address, port })),
    user: defaultCredentials?.username,
    password: defaultCredentials?.password,
    discover: false,
    tls,
    tlsVerifyCert,
    tlsCAFile,
  });
});

test("an international host name gets its ASCII form", () => {
  expect(connectionText(parseConnection("esdb://bücher.example"))).toBe("esdb://xn--bcher-kva.example:2113");
});

test.each([
  ["esdb://admin:secret@db1?tls=false&tsl=secret", 'the unknown option "tsl"'],
  ["esdb://db1?connectionName=me@host&nodePref=leader", 'the unknown option "nodePref"'],
  ["esdb://admin:12?secret=1@db1", "an unknown option in place 1"],
  ["esdb://admin:p@ss?tls=true&secret=1&w@db1", "an unknown option in place 2"],
  ["esdb://admin:12?secret", "an unknown option in place 1"],
])("%s is refused for %s", (text, problem) => {
  expect(() => parseConnection(text)).toThrow(problem);
  expect(() => parseConnection(text)).toThrow(/^(?!.*secret)/);
});
