import { expect, onTestFinished, test } from "vitest";
import { openStore } from "../../../src/library/store.ts";
import { guardedNode } from "../../support/guarded-node.ts";

async function open(url, options = {}) {
  const store = await openStore(url, options);
  onTestFinished(() => store.close());
  return store;
}

const append = (store) => store.append("a", { type: "Placed" });

/** A token source that gives `token-1`, `token-2` and so on. */
function countingSource() {
  const source = { calls: 0, token: async () => `token-${++source.calls}\n` };
  return source;
}

test("an expired token is replaced once for concurrent calls, over gRPC and over HTTP", async () => {
  const node = await guardedNode("Bearer token-1");
  const source = countingSource();
  const store = await open(node.trustingUrl, { token: source.token });
  await Promise.all([append(store), append(store)]);
  node.accepted = "Bearer token-2";
  await Promise.all([append(store), append(store), append(store)]);
  node.accepted = "Bearer token-3";
  await store.projections.config("$streams");
  expect(source.calls).toBe(3);
  expect(await node.store.streams.info("a")).toMatchObject({ events: 5 });
});

test("a source whose tokens are all rejected is not asked again at every call", async () => {
  const node = await guardedNode("Bearer other");
  const source = countingSource();
  const store = await open(node.trustingUrl, { token: source.token });
  for (let call = 0; call < 3; call++)
    await expect(append(store)).rejects.toMatchObject({
      code: "wrong-password",
      message: expect.stringContaining("rejects the token"),
    });
  expect(source.calls).toBe(2);
});

test("a missing right does not make estui ask for another token", async () => {
  const node = await guardedNode("Bearer token-1");
  node.answer = ({ path }) => (path.includes("/config") ? { status: 401 } : undefined);
  const source = countingSource();
  const store = await open(node.trustingUrl, { token: source.token });
  await expect(store.projections.config("$streams")).rejects.toMatchObject({ code: "access-denied" });
  expect(source.calls).toBe(1);
});

test("no error quotes a token, whether it is malformed or the server repeats it", async () => {
  const node = await guardedNode("Bearer s3cret");
  for (const token of ["s3cret\nmore", "Bearer s3cret", "s3crét", "", () => 7])
    await expect(append(await open(node.trustingUrl, { token }))).rejects.toThrow(/^A token must be (?!.*s3cr)/s);
  node.answer = ({ path, headers }) =>
    path.includes("/config") ? { status: 400, body: `Bad ${headers.authorization}` } : undefined;
  const store = await open(node.trustingUrl, { token: "s3cret" });
  await expect(store.projections.config("$streams")).rejects.toThrow("Bad Bearer ***");
  await expect(openStore("esdb://ops@127.0.0.1:1", { token: "s3cret" })).rejects.toThrow("leave out the user");
});

test("credentials go without TLS only with the option that the error names", async () => {
  const node = await guardedNode(`Basic ${btoa("ops:s3cret")}`);
  const withUser = (url) => url.replace("//", "//ops:s3cret@");
  const source = countingSource();
  for (const store of [await open(withUser(node.url)), await open(node.url, { token: source.token })]) {
    await expect(append(store)).rejects.toThrow("sendCredentialsWithoutTls=true");
    await expect(store.projections.config("$streams")).rejects.toThrow("sendCredentialsWithoutTls=true");
  }
  expect([[...node.seen], source.calls]).toEqual([[], 0]);
  expect(await append(await open(withUser(node.trustingUrl)))).toMatchObject({ revision: 0 });
});

test("the option is named once when gossip needs credentials too", async () => {
  const node = await guardedNode("Bearer s3cret");
  node.answer = ({ path }) => (path === "/gossip" ? { status: 401 } : { body: { state: "follower" } });
  const { message } = await append(await open(node.url)).catch((error) => error);
  expect(message.match(/sendCredentialsWithoutTls/g)).toHaveLength(1);
});

test("a denied request to one member names the option too", async () => {
  const { cluster } = await open((await guardedNode("Bearer s3cret")).url);
  await expect(cluster.stats()).rejects.toThrow("sendCredentialsWithoutTls=true");
});
