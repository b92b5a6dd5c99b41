import { jsonEvent } from "@eventstore/db-client";
import { status } from "@grpc/grpc-js";
import { expect, test } from "vitest";
import { putUnderLoad, SUBSCRIBERS, WRITERS } from "../../bench/load.js";
import { collect } from "../../support/clients.ts";
import { startServe } from "../../support/serve-command.ts";
import { connect, makeCertificates } from "../../support/server.ts";
import { expectRefusal, workspace } from "../workspace.ts";

const createEvent = (type = "A") => jsonEvent({ type, data: {} });

test("with many writers and subscribers, no event is lost, repeated or reordered", async () => {
  const { url } = await startServe(workspace());
  const eventsPerWriter = 20;
  expect(await putUnderLoad(url, (written) => written < eventsPerWriter - 1)).toEqual({
    written: WRITERS * eventsPerWriter,
    delivered: (SUBSCRIBERS - 4) * eventsPerWriter + 4 * WRITERS * eventsPerWriter,
  });
});

test("on SIGTERM, serve acknowledges committed appends, ends subscriptions, checkpoints and exits 0", async () => {
  const cli = workspace();
  const server = await startServe(cli);
  const client = connect(server.url);
  await client.createProjection("p", "fromStream('s').when({ $init: () => 0, A: (n) => n + 1 })");
  const subscription = collect(client.subscribeToStream("s")).catch((error) => error.code);
  let acknowledged = 0;
  const writers = Array.from({ length: 16 }, async () => {
    for (; ; acknowledged++) await client.appendToStream("s", createEvent());
  }).map((writer) => writer.catch((error) => error.code));
  await expect.poll(() => client.getProjectionState("p")).toSatisfy((count) => count > 100);
  server.child.kill("SIGTERM");
  expect(await server.done).toMatchObject({ status: 0, stderr: "" });
  expect(new Set(await Promise.all([subscription, ...writers]))).toEqual(new Set([status.UNAVAILABLE]));
  const [[{ events }], [{ position, lastCheckpoint }]] = [
    await cli.json("stream", "info", "s"),
    await cli.json("projection", "status", "p"),
  ];
  expect([events, lastCheckpoint]).toEqual([acknowledged, position]);
  expect(Number(position.slice(3))).toBeGreaterThan(99);
});

test("a port in use is a clear error, and leaves no store behind", async () => {
  const { port } = await startServe(workspace());
  const cli = workspace();
  expectRefusal(await cli.run("serve", "--port", String(port)), 6, `127.0.0.1:${port} is in use`);
  expect(cli.listFiles()).toEqual([]);
});

test("a non-loopback address needs TLS with passwords, or --insecure", async () => {
  const { cert, key, caKey } = makeCertificates();
  const [withoutPassword, withPassword] = [workspace(), workspace({ ESTUI_OPS_PASSWORD: "secret" })];
  const invalidCases = [
    [withoutPassword, ["--host", "0.0.0.0"], "--insecure"],
    [withoutPassword, ["--cert", cert, "--key", key], "ESTUI_ADMIN_PASSWORD"],
    [withPassword, ["--cert", cert], "both --cert and --key"],
    [withPassword, ["--cert", cert, "--key", "absent.key"], "Cannot read absent.key"],
    [withPassword, ["--cert", cert, "--key", caKey], "matching pair"],
    [withPassword, ["--cert", cert, "--key", key, "--insecure"], "not both"],
  ];
  await Promise.all(
    invalidCases.map(async ([cli, flags, cause]) =>
      expectRefusal(await cli.run("serve", "--port", "0", ...flags), 2, cause),
    ),
  );
  expect([...withoutPassword.listFiles(), ...withPassword.listFiles()]).toEqual([]);
  const secured = await startServe(withPassword, "--cert", cert, "--key", key);
  expect(secured.url).toBe(`esdb://127.0.0.1:${secured.port}`);
});

test("statistics go to a stream that is named after the address served", async () => {
  const { url, port } = await startServe(workspace(), "--stats-period", "0.05");
  const client = connect(url);
  await expect.poll(() => collect(client.readStream(`$stats-127.0.0.1:${port}`))).not.toEqual([]);
});

test("with --serve, what an application appends appears in the console", async () => {
  const terminal = workspace().startInTerminal(["--serve", "0"]);
  const address = /serving (127\.0\.0\.1:\d+)/;
  await expect.poll(terminal.text).toMatch(address);
  await connect(`esdb://${address.exec(terminal.text())[1]}?tls=false`).appendToStream(
    "s",
    createEvent("FromTheApplication"),
  );
  await expect.poll(terminal.text).toContain("FromTheApplication");
  terminal.pty.write("q");
  expect(await terminal.done).toBe(0);
});
