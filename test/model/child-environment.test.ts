import { expect, test } from "vitest";
import { childEnvironment } from "../../src/model/child-environment.ts";

test("a child process inherits every variable except estui's passwords and tokens", () => {
  const kept = { PATH: "/bin", EMPTY: "", OTHER_PASSWORD: "theirs", ESTUI_DB: "shop.db" };
  const secrets = ["PASSWORD", "TO_PASSWORD", "ADMIN_PASSWORD", "OPS_PASSWORD", "TOKEN", "TO_TOKEN"].map((name) => [
    `ESTUI_${name}`,
    "x",
  ]);
  expect(childEnvironment({ ...kept, ...Object.fromEntries(secrets) })).toEqual(kept);
});

test.each([
  ["esdb://ops:secret@db1?tls=false", "esdb://ops@db1:2113?tls=false"],
  ["kurrentdb://db1:2113?connectionName=me@host", "kurrentdb://db1:2113?connectionName=me@host"],
  ["ConnectTo=tcp://ops:secret@db1:1113", "ConnectTo=tcp://ops:***@db1:1113"],
])("a child process inherits ESTUI_URL=%s as %s", (given, inherited) => {
  expect(childEnvironment({ ESTUI_URL: given })).toEqual({ ESTUI_URL: inherited });
});
