import { test } from "vitest";
import { serveStore } from "../support/server.ts";
import { backendPlayer } from "./backend-steps.ts";
import { needsHttp, parsedOrText, play, recordedCases } from "./cases.ts";

async function request(base, { method = "GET", path, body, pick, replyHeaders, statusOnly }) {
  const reply = await fetch(base + path, { method, body: typeof body === "object" ? JSON.stringify(body) : body });
  const maskBaseUrl = (text) => text?.replaceAll(base, "{base}") ?? null;
  const value = parsedOrText(maskBaseUrl(await reply.text()));
  const picked = pick?.map((keyPath) => [
    keyPath,
    keyPath.split(".").reduce((inner, key) => inner?.[key], value) ?? null,
  ]);
  return {
    status: reply.status,
    headers:
      replyHeaders && Object.fromEntries(replyHeaders.map((name) => [name, maskBaseUrl(reply.headers.get(name))])),
    body: statusOnly ? undefined : picked ? Object.fromEntries(picked) : value,
  };
}

for (const { file, title, steps } of recordedCases.filter(needsHttp)) {
  test(`${file}: ${title}`, async () => {
    const { store, base } = await serveStore();
    const player = backendPlayer(store);
    const overHttp = (argument) => request(base, argument);
    await play(steps, { ...player, verbs: { ...player.verbs, get: overHttp, send: overHttp } });
  });
}
