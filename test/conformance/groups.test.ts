import { test } from "vitest";
import { connect, serveStore } from "../support/server.ts";
import { groupCases, play } from "./cases.ts";
import { groupPlayer } from "./group-steps.ts";

// The cases run concurrently, because several of them wait for a group's timers.
for (const { file, title, steps } of groupCases) {
  test.concurrent(`${file}: ${title}`, async ({ onTestFinished }) => {
    const { store, url, base } = await serveStore({ onFinished: onTestFinished });
    await play(steps, groupPlayer(store, connect(url, onTestFinished), base));
  });
}
