import { describe, expect, test } from "vitest";
import { parkedStreamOf } from "../../../src/model/subscriptions/subscription-id.ts";
import { textOf } from "../../../src/model/text/text.ts";
import { serveStore } from "../../support/server.ts";
import { event, numbered, openStore, readAll } from "../../support/store.ts";

const JOBS = { stream: "jobs", group: "g" };

/** Serves a store that has the group `JOBS` on three events. */
async function serveJobs(config = {}, options = {}) {
  const { store, base } = await serveStore(options);
  await store.streams.append("jobs", numbered("T", 3));
  await store.subscriptions.create(JOBS, { startFrom: "start", ...config });
  const url = `${base}/subscriptions/jobs/g`;
  return { store, base, url, status: () => store.subscriptions.status(JOBS) };
}

const getJson = async (url) => (await fetch(url)).json();
const post = async (url) => (await fetch(url, { method: "POST" })).status;
const linkOf = ({ links }, name) => links.find(({ relation }) => relation === name).uri;
const titlesOf = ({ entries }) => entries.map(({ title, retryCount }) => `${title} ${retryCount}`);

describe("pulling messages", () => {
  test.for(["this process", "another process"])("works while %s runs the group", async (host) => {
    const other = host === "another process" ? await openStore() : undefined;
    await other?.subscriptions.create({ stream: "first", group: "g" });
    const { store, url, status } = await serveJobs({}, { path: other?.path });
    const first = await getJson(`${url}/2`);
    const second = await getJson(url);
    expect([first, second, await getJson(`${url}/5`)].map(titlesOf)).toEqual([
      ["1@jobs 0", "0@jobs 0"],
      ["2@jobs 0"],
      [],
    ]);
    await expect
      .poll(() => getJson(`${url}/info`))
      .toMatchObject({ outstandingMessagesCount: 3, totalInFlightMessages: 0, connections: [] });
    expect(await post(linkOf(first, "ackAll"))).toBe(202);
    expect(await post(linkOf(second.entries[0], "nack"))).toBe(202);
    const retried = await getJson(`${url}/5`);
    expect(titlesOf(retried)).toEqual(["2@jobs 1"]);
    await post(`${linkOf(retried, "nackAll")}&action=Park`);
    await expect.poll(status).toMatchObject({ lag: 0, parked: 1 });
    const [{ event: parked }] = await readAll(store, parkedStreamOf(JOBS));
    expect(JSON.parse(textOf(parked.metadata)).reason).toMatch(/\nNacked from HTTP$/);
  });

  test("a message that is not answered times out, and goes to a connected consumer", async () => {
    const { store, url } = await serveJobs({ messageTimeout: 100, maxSubscriberCount: 1 });
    await getJson(`${url}/3`);
    const consumerId = await store.subscriptions.connect(JOBS, { bufferSize: 1 });
    expect(await store.subscriptions.receive(consumerId)).toMatchObject([{ event: { revision: 0 }, retryCount: 1 }]);
    expect(titlesOf(await getJson(url))).toEqual([expect.stringMatching(/^[12]@jobs 1$/)]);
  });

  test("pulled messages take no room from a connected consumer", async () => {
    const { store, url } = await serveJobs();
    await getJson(`${url}/2`);
    const consumerId = await store.subscriptions.connect(JOBS, { bufferSize: 1 });
    expect(await store.subscriptions.receive(consumerId)).toMatchObject([{ event: { revision: 2 }, retryCount: 0 }]);
  });

  test("embed adds the event, and long numbers keep their digits", async () => {
    const { store, url } = await serveJobs({ startFrom: "end" });
    const data = '{"id":123456789012345678}';
    await store.streams.append("jobs", Array(3).fill({ ...event("Big", {}, { m: 1 }), data: Buffer.from(data) }));
    expect(await (await fetch(`${url}?embed=content`)).text()).toContain(`"data":${data},"metadata":{"m":1}`);
    expect((await getJson(`${url}?embed=rich`)).entries).toMatchObject([{ eventType: "Big", data: null }]);
    expect((await getJson(`${url}?embed=Body`)).entries).toMatchObject([{ eventNumber: 5, data, metaData: '{"m":1}' }]);
  });

  test("a pull of large events is cut short", async () => {
    const { store, url } = await serveJobs({ startFrom: "end" });
    await store.streams.append("jobs", Array(4).fill(event("Big", "x".repeat(3_000_000))));
    expect(titlesOf(await getJson(`${url}/100`))).toEqual(["4@jobs 0", "3@jobs 0"]);
  });

  test("a client that accepts only XML is refused before any message is taken", async () => {
    const { url, status } = await serveJobs();
    const reply = await fetch(url, { headers: { accept: "application/vnd.eventstore.competingatom+xml" } });
    expect([reply.status, (await status()).sent]).toEqual([406, 0]);
  });
});

test("parked messages are truncated and replayed up to stopAt, and a replayed one is answered by its link", async () => {
  const { url, status } = await serveJobs();
  await post(`${linkOf(await getJson(`${url}/3`), "nackAll")}&action=park`);
  expect([await post(`${url}/truncateParked?stopAt=1`), await post(`${url}/replayParked?stopAt=2`)]).toEqual([
    200, 200,
  ]);
  const replayed = await getJson(`${url}/9?embed=rich`);
  expect(replayed.entries).toMatchObject([{ title: "1@jobs", summary: "$>", positionStreamId: parkedStreamOf(JOBS) }]);
  await post(linkOf(replayed.entries[0], "ack"));
  expect(await status()).toMatchObject({ parked: 1, lag: 0 });
});

test("an update replaces the settings, and a restart sends unanswered messages again", async () => {
  const { base, url, status } = await serveJobs({ maxRetryCount: 1 });
  const body = JSON.stringify({ NamedConsumerStrategy: "PinnedByCorrelation" });
  expect((await fetch(url, { method: "POST", body })).status).toBe(200);
  expect((await status()).config).toMatchObject({ consumerStrategyName: "PinnedByCorrelation", maxRetryCount: 10 });
  await getJson(url);
  expect(await post(`${base}/subscriptions/restart`)).toBe(200);
  expect(titlesOf(await getJson(url))).toEqual(["0@jobs 0"]);
});

test("groups with unusual names are created, listed by stream and in pages, and found by their links", async () => {
  const { base } = await serveStore();
  const stream = "a b/c#ü%+";
  const streamUrl = `${base}/subscriptions/${encodeURIComponent(stream)}`;
  for (const group of ["info", "é?", "z"]) await fetch(`${streamUrl}/${encodeURIComponent(group)}`, { method: "PUT" });
  expect(await getJson(streamUrl)).toHaveLength(3);
  const page = await getJson(`${base}/subscriptions?offset=1&count=1`);
  expect([page.total, page.links.map(({ rel }) => rel)]).toEqual([3, ["self", "first", "previous", "next"]]);
  const info = await getJson(page.subscriptions[0].links[0].href);
  expect([info.eventStreamId, info.groupName]).toEqual([stream, "é?"]);
});

test("bad requests get a status and a reason, and change nothing", async () => {
  const { store, base } = await serveJobs();
  const before = await store.subscriptions.list();
  const requests = [
    ["PUT", "/jobs/g", "{}", 409, "AlreadyExists"],
    ["PUT", "/jobs/new", "{x", 400, "not valid JSON"],
    ["PUT", "/jobs/new", '{"bufferSize":5}', 400, "must be smaller"],
    ["PUT", "/jobs/new", '{"maxRetryCount":"many"}', 400, "maxRetryCount"],
    ["PUT", "/jobs/new", '{"startFrom":-2}', 400, "startFrom"],
    ["PUT", "/$all/new", "{}", 400, "Use gRPC"],
    ["POST", "/jobs/g", '{"namedConsumerStrategy":"Fair"}', 400, "RoundRobin"],
    ["POST", "/jobs/other", "{}", 404, "DoesNotExist"],
    ["DELETE", "/jobs/other", undefined, 404, "DoesNotExist"],
    ["GET", "/none", undefined, 404, "no groups"],
    ["GET", "?offset=1", undefined, 400, "count must be"],
    ["GET", "/jobs/other/1", undefined, 404, "no group"],
    ["GET", "/jobs/g/101", undefined, 400, "from 1 to 100"],
    ["GET", "/$all/g/1", undefined, 400, "Use gRPC"],
    ["POST", "/jobs/g/ack", undefined, 400, "UUIDs"],
    ["POST", "/jobs/g/nack/7", undefined, 400, "UUIDs"],
    ["POST", "/jobs/g/truncateParked?stopAt=", undefined, 400, "stopAt"],
    ["POST", "/jobs/g/replayParked?stopAt=-1", undefined, 400, "stopAt"],
    ["POST", "/jobs/other/replayParked", undefined, 404, "DoesNotExist"],
  ];
  for (const [method, path, body, status, text] of requests) {
    const reply = await fetch(`${base}/subscriptions${path}`, { method, body });
    expect([reply.status, await reply.text()], `${method} ${path}`).toEqual([status, expect.stringContaining(text)]);
  }
  expect(await store.subscriptions.list()).toEqual(before);
});
