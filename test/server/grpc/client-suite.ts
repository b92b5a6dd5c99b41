import { once } from "node:events";
import { expect, test } from "vitest";
import { workspace } from "../../cli/workspace.ts";
import { collect, connectWith } from "../../support/clients.ts";
import { startServe } from "../../support/serve-command.ts";

/** Passing credentials with a call makes the client use Append instead of BatchAppend. */
const PLAIN_APPEND = { credentials: { username: "anyone", password: "anything" } };

/**
 * Defines the tests for one official client. Each client needs its own test file, because their generated stubs
 * overwrite each other's globals in one process.
 */
export function clientSuite({ library, Client, scheme, expectedRevisionOption }) {
  const event = (type, data = {}, metadata = undefined) => library.jsonEvent({ type, data, metadata });
  const revisions = async (events) => (await collect(events)).map((read) => Number(read.event.revision));

  async function connectToNewServer(suffix = "") {
    const { port } = await startServe(workspace());
    return connectWith(Client, `${scheme}${suffix}://127.0.0.1:${port}?tls=false`);
  }

  test("connects through discovery, writes with Append and BatchAppend, and reads the events back", async () => {
    const client = await connectToNewServer("+discover");
    const [json, binary] = [
      event("Placed", { total: 5 }, { by: "é" }),
      library.binaryEvent({ type: "Scan", data: Uint8Array.of(0, 255) }),
    ];
    const before = Date.now();
    expect(await client.appendToStream("order-日本", json)).toMatchObject({ nextExpectedRevision: 0n });
    const { position } = await client.appendToStream("order-日本", binary, {
      ...PLAIN_APPEND,
      [expectedRevisionOption]: 0n,
    });
    const [first, second] = await collect(client.readStream("$ce-order", { resolveLinkTos: true }));
    expect(first).toMatchObject({
      event: {
        id: json.id,
        streamId: "order-日本",
        type: "Placed",
        isJson: true,
        data: { total: 5 },
        metadata: { by: "é" },
      },
      link: { streamId: "$ce-order", revision: 0n },
    });
    expect(Math.abs(first.event.created - before)).toBeLessThan(60_000);
    expect([second.event.isJson, [...second.event.data], second.event.position]).toEqual([false, [0, 255], position]);
  });

  test("reads a stream and $all in both directions, across pages", async () => {
    const client = await connectToNewServer();
    await client.appendToStream(
      "s",
      Array.from({ length: 1200 }, () => event("A")),
    );
    expect(await revisions(client.readStream("s"))).toEqual([...Array(1200).keys()]);
    expect(
      await revisions(client.readStream("s", { direction: "backwards", fromRevision: "end", maxCount: 2 })),
    ).toEqual([1199, 1198]);
    const [{ event: middle }] = await collect(client.readStream("s", { fromRevision: 600n, maxCount: 1 }));
    const fromMiddle = (direction) =>
      revisions(client.readAll({ fromPosition: middle.position, direction, maxCount: 2 }));
    expect([await fromMiddle("forwards"), await fromMiddle("backwards")]).toEqual([
      [600, 601],
      [599, 598],
    ]);
  });

  test("receives the client's typed errors", async () => {
    const client = await connectToNewServer();
    await client.appendToStream("s", event("A"));
    const wrongVersionError = { type: "wrong-expected-version", streamName: "s" };
    for (const appendOptions of [{}, PLAIN_APPEND]) {
      await expect(
        client.appendToStream("s", event("A"), { ...appendOptions, [expectedRevisionOption]: 5n }),
      ).rejects.toMatchObject(wrongVersionError);
    }
    await expect(client.deleteStream("s", { expectedRevision: 5n })).rejects.toMatchObject(wrongVersionError);
    await expect(collect(client.readStream("absent"))).rejects.toMatchObject({ type: "stream-not-found" });
    await client.tombstoneStream("s");
    await expect(collect(client.readStream("s"))).rejects.toMatchObject({ type: "stream-deleted" });
    for (const appendOptions of [{}, PLAIN_APPEND]) {
      await expect(client.appendToStream("s", event("A"), appendOptions)).rejects.toMatchObject({
        type: "stream-deleted",
        streamName: "s",
      });
    }
    await expect(client.getProjectionStatus("absent")).rejects.toMatchObject({ type: "not-found" });
  });

  test("subscribes with confirmation, a filter, checkpoints and caught-up", async () => {
    const client = await connectToNewServer();
    await client.appendToStream(
      "noise",
      Array.from({ length: 95 }, () => event("Other")),
    );
    await client.appendToStream("s", event("Wanted"));
    const received = [];
    const checkpointReached = (_, { commit }) => void received.push(Number(commit));
    const filter = library.eventTypeFilter({
      prefixes: ["Want"],
      maxSearchWindow: 20,
      checkpointInterval: 2,
      checkpointReached,
    });
    const subscription = client.subscribeToAll({ filter });
    subscription
      .on("confirmation", () => received.push("confirmed"))
      .on("data", (read) => received.push(read.event.streamId));
    await once(subscription, "caughtUp");
    const { position } = await client.appendToStream("live", event("Wanted"));
    await expect.poll(() => received.filter((item) => typeof item === "string")).toEqual(["confirmed", "s", "live"]);
    expect(received.filter((item) => typeof item === "number")).toEqual([40, 80, Number(position.commit) - 1]);
    await subscription.unsubscribe();
  });

  test("creates, updates, resets, stops and deletes a projection", async () => {
    const client = await connectToNewServer();
    const source = (step) =>
      `fromStream('s').partitionBy(() => 'k').when({ $init: () => 0, A: (n) => n + ${step} }).transformBy((n) => [n])`;
    const status = async () => (await client.getProjectionStatus("p")).status;
    await client.appendToStream("s", event("A"));
    await client.createProjection("p", source(1), { emitEnabled: true, trackEmittedStreams: true });
    await expect.poll(() => client.getProjectionState("p", { partition: "k" })).toBe(1);
    await client.updateProjection("p", source(10));
    await client.resetProjection("p");
    await expect.poll(() => client.getProjectionResult("p", { partition: "k" })).toEqual([10]);
    await client.restartSubsystem();
    await client.abortProjection("p");
    expect(await status()).toBe("Aborted/Stopped");
    await client.enableProjection("p");
    await client.disableProjection("p");
    expect(await client.getProjectionStatus("p")).toMatchObject({ status: "Stopped", version: 2n, epoch: 2n });
    await client.deleteProjection("p");
    expect(await client.listProjections()).toHaveLength(5);
  });
}
