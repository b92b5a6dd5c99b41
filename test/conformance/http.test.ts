import { test } from "vitest";
import { serveStore } from "../support/server.ts";
import { backendPlayer } from "./backend-steps.ts";
import { needsHttp, play, recordedCases } from "./cases.ts";
import { httpStep } from "./http-step.ts";

for (const { file, title, steps } of recordedCases.filter(needsHttp)) {
  test(`${file}: ${title}`, async () => {
    const { store, base } = await serveStore();
    const player = backendPlayer(store);
    const overHttp = (argument) => httpStep(base, argument);
    await play(steps, { ...player, verbs: { ...player.verbs, get: overHttp, send: overHttp } });
  });
}
