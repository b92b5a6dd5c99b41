import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { parseConnection } from "../../../src/model/connection/connection.ts";
import { CallQueue } from "../../../src/remote/connection/call-queue.ts";
import { ClusterConnection } from "../../../src/remote/connection/cluster-connection.ts";
import { timeoutError } from "../../../src/remote/connection/connection-errors.ts";
import { HttpClient } from "../../../src/remote/connection/http-client.ts";
import { nodeProxy } from "../../support/node-proxy.ts";
import { serveStore } from "../../support/server.ts";

const times = (count, call) => Array.from({ length: count }, call);

test("the time that a call waits for its turn is not taken from its deadline", async () => {
  const cluster = new ClusterConnection(parseConnection((await serveStore()).url));
  onTestFinished(() => cluster.close());
  const starts = [];
  const work = async ({ deadline }) => starts.push(deadline - 5_000) && sleep(100);
  await Promise.all(times(200, () => cluster.call(work, true, 5_000)));
  expect(Math.max(...starts) - Math.min(...starts)).toBeGreaterThanOrEqual(190);
});

test("an HTTP request that waits for a connection for longer than its timeout still succeeds", async () => {
  const proxy = await nodeProxy((await serveStore()).port);
  const http = new HttpClient(undefined);
  onTestFinished(() => http.close());
  const send = (path, timeoutMs) =>
    http.send({ host: "127.0.0.1", port: proxy.port }, { path }, Date.now() + timeoutMs);
  const pause = sleep(2_100, { body: "slow" });
  proxy.answer = ({ path }) => (path === "/slow" ? pause : { body: "quick" });
  const slow = times(100, () => send("/slow", 20_000));
  expect((await send("/quick", 2_000)).text).toBe("quick");
  expect(proxy.calls.indexOf("/quick")).toBeGreaterThan(5);
  await Promise.all(slow);
});

test("waiting calls fail with the first timeout if the server has answered nothing, but not if it has", async () => {
  const timeOut = () => sleep(5).then(() => Promise.reject(timeoutError({ host: "db", port: 2113 })));
  const statusesOf = async (calls) => {
    const queue = new CallQueue(2);
    return (await Promise.allSettled(calls.map((call) => queue.run(call)))).map(({ status }) => status);
  };
  const [answer, answerLate] = [async () => {}, () => sleep(50)];
  expect(await statusesOf([timeOut, timeOut, answer])).toEqual(["rejected", "rejected", "rejected"]);
  expect(await statusesOf([timeOut, answer, answerLate, answer])).toEqual(["rejected", ...times(3, () => "fulfilled")]);
});
