import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { guardedNode } from "../support/guarded-node.ts";
import { expectRefusal, workspace } from "./workspace.ts";

const CONTEXTS_FILE = join(process.platform === "darwin" ? "Library/Preferences" : ".config", "estui/contexts.json");

test("each token from the environment goes only to its own server", async () => {
  const [from, to] = [await guardedNode("Bearer from-token"), await guardedNode("Bearer to-token")];
  const [withOne, withBoth] = [
    workspace({ ESTUI_TOKEN: "from-token" }),
    workspace({ ESTUI_TOKEN: "from-token", ESTUI_TO_TOKEN: "to-token" }),
  ];
  await withOne.ok("--url", from.trustingUrl, "append", "order-1", "Placed");
  const copy = ["--url", from.trustingUrl, "copy", "order-1", "--to", to.trustingUrl];
  expect((await withOne.run(...copy)).status).toBe(3);
  await withBoth.ok(...copy);
  expect([[...from.seen], [...to.seen]]).toEqual([["Bearer from-token"], ["Bearer to-token"]]);
});

test("a context's token command runs again for an expired token, and sees no secret", async () => {
  const node = await guardedNode("Bearer token-2");
  const cli = workspace({ ESTUI_TOKEN: "for-another-server", ESTUI_PASSWORD: "s3cret" });
  const command = 'echo "run $ESTUI_TOKEN$ESTUI_PASSWORD" >> runs; echo token-$(grep -c run runs)';
  await cli.ok("context", "add", "far", node.trustingUrl, "--token-command", command);
  await cli.ok("--context", "far", "stream", "metadata", "order-1", "--set", '{"$maxCount":1}');
  expect(readFileSync(join(cli.folder, "runs"), "utf8")).toBe("run \nrun \n");
  expect([...node.seen]).toEqual(["Bearer token-1", "Bearer token-2"]);
  // Earlier releases refuse a connection string with an option that they do not know.
  expect(JSON.parse(readFileSync(join(cli.home, CONTEXTS_FILE), "utf8"))).toEqual({
    version: 1,
    contexts: {
      far: {
        url: node.url,
        sendCredentialsWithoutTls: true,
        readOnly: false,
        production: false,
        tokenCommand: command,
      },
    },
  });
});

test("a token command that fails is reported without its text or output", async () => {
  const node = await guardedNode("Bearer s3cret");
  const cli = workspace();
  await cli.ok("context", "add", "far", node.trustingUrl, "--token-command", "echo s3cret; echo s3cret >&2; exit 7");
  const [read, list] = await Promise.all([
    cli.run("--context", "far", "read", "order-1"),
    cli.run("context", "list", "--json"),
  ]);
  expectRefusal(read, 3, 'The token command of the context "far" exited with status 7');
  expect(JSON.parse(list.stdout)).toMatchObject({ hasTokenCommand: true });
  expect(read.stderr + list.stdout).not.toContain("s3cret");
});

test("a token command is refused for a target that would never get the token", async () => {
  const add = (target: string) => workspace().run("context", "add", "c", target, "--token-command", "true");
  const [file, user, plain] = await Promise.all(
    ["a.db", "esdb://ops@127.0.0.1", "esdb://127.0.0.1?tls=false"].map(add),
  );
  expectRefusal(file, 2, "is for a server");
  expectRefusal(user, 2, "leave out the user");
  expectRefusal(plain, 2, "sendCredentialsWithoutTls=true");
});
