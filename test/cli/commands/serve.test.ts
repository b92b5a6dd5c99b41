import { jsonEvent } from "@eventstore/db-client";
import { status } from "@grpc/grpc-js";
import { expect, test } from "vitest";
import { putUnderLoad, SUBSCRIBERS, WRITERS } from "../../bench/load.js";
import { collect } from "../../support/clients.ts";
import { startServe } from "../../support/serve-command.ts";
import { connect, makeCertificates } from "../../support/server.ts";
import { expectRefusal, workspace } from "../workspace.ts";

const anEvent = (type = "A") => jsonEvent({ type, data: {} });

test("many writers and subscribers lose, repeat and reorder nothing", async () => {
  const { url } = await startServe(workspace());
  const each = 20;
  expect(await putUnderLoad(url, (written) => written < each - 1)).toEqual({
    written: WRITERS * each,
    delivered: (SUBSCRIBERS - 4) * each + 4 * WRITERS * each,
  });
});

test("SIGTERM answers the appends that it wrote, ends subscriptions, checkpoints and exits 0", async () => {
  const work = workspace();
  const server = await startServe(work);
  const client = connect(server.url);
  await client.createProjection("p", "fromStream('s').when({ $init: () => 0, A: (n) => n + 1 })");
  const subscription = collect(client.subscribeToStream("s")).catch((error) => error.code);
  let acknowledged = 0;
  const writers = Array.from({ length: 16 }, async () => {
    for (; ; acknowledged++) await client.appendToStream("s", anEvent());
  }).map((writer) => writer.catch((error) => error.code));
  await expect.poll(() => client.getProjectionState("p")).toSatisfy((count) => count > 100);
  server.child.kill("SIGTERM");
  expect(await server.done).toMatchObject({ status: 0, stderr: "" });
  expect(new Set(await Promise.all([subscription, ...writers]))).toEqual(new Set([status.UNAVAILABLE]));
  const [[{ events }], [{ position, lastCheckpoint }]] = [
    await work.json("stream", "info", "s"),
    await work.json("projection", "status", "p"),
  ];
  expect([events, lastCheckpoint]).toEqual([acknowledged, position]);
  expect(Number(position.slice(3))).toBeGreaterThan(99);
});

test("a port in use is a clear error, and leaves no store behind", async () => {
  const { port } = await startServe(workspace());
  const work = workspace();
  expectRefusal(await work.run("serve", "--port", String(port)), 6, `127.0.0.1:${port} is in use`);
  expect(work.files()).toEqual([]);
});

test("another address needs TLS with passwords, or --insecure", async () => {
  const { cert, key, caKey } = makeCertificates();
  const [bare, withPassword] = [workspace(), workspace({ ESTUI_OPS_PASSWORD: "secret" })];
  const refusals = [
    [bare, ["--host", "0.0.0.0"], "--insecure"],
    [bare, ["--cert", cert, "--key", key], "ESTUI_ADMIN_PASSWORD"],
    [withPassword, ["--cert", cert], "both --cert and --key"],
    [withPassword, ["--cert", cert, "--key", "absent.key"], "Cannot read absent.key"],
    [withPassword, ["--cert", cert, "--key", caKey], "matching pair"],
    [withPassword, ["--cert", cert, "--key", key, "--insecure"], "not both"],
  ];
  await Promise.all(
    refusals.map(async ([work, flags, cause]) =>
      expectRefusal(await work.run("serve", "--port", "0", ...flags), 2, cause),
    ),
  );
  expect([...bare.files(), ...withPassword.files()]).toEqual([]);
  const secured = await startServe(withPassword, "--cert", cert, "--key", key);
  expect(secured.url).toBe(`esdb://127.0.0.1:${secured.port}`);
});

test("statistics go to a stream that is named after the address served", async () => {
  const { url, port } = await startServe(workspace(), "--stats-period", "0.05");
  const client = connect(url);
  await expect.poll(() => collect(client.readStream(`$stats-127.0.0.1:${port}`))).not.toEqual([]);
});

test("with --serve, what an application appends appears in the console", async () => {
  const terminal = workspace().inTerminal(["--serve", "0"]);
  const address = /serving (127\.0\.0\.1:\d+)/;
  await expect.poll(terminal.text).toMatch(address);
  await connect(`esdb://${address.exec(terminal.text())[1]}?tls=false`).appendToStream(
    "s",
    anEvent("FromTheApplication"),
  );
  await expect.poll(terminal.text).toContain("FromTheApplication");
  terminal.pty.write("q");
  expect(await terminal.done).toBe(0);
});
