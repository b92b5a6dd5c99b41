import { test } from "vitest";
import { openStore } from "../support/store.ts";
import { backendPlayer } from "./backend-steps.ts";
import { needsHttp, play, recordedCases } from "./cases.ts";

for (const { file, title, steps } of recordedCases.filter((recorded) => !needsHttp(recorded))) {
  test(`${file}: ${title}`, async () => {
    await play(steps, backendPlayer(await openStore()));
  });
}
