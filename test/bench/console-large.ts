import { openEmbedded } from "../../src/embedded/embedded-backend.ts";
import { bytesOf } from "../../src/model/text/text.ts";
import { type LiveScreen, readyScreen, type Stroke, timeAt, timesOf } from "./keystrokes.ts";
import { report } from "./measure.ts";

const ITEMS = 1_000_000;
const KEEPS_ARRAY = 'fromStream("c-array").when({ Stored: (state, event) => event.body })';

/** Each of them is 7 to 10 MB, and the first lines of each have 7001. */
const BODIES = {
  "a-objects": Array.from({ length: 100_000 }, (_, n) => ({ n: n + 7001, note: "x".repeat(78) })),
  "b-text": { n: 7001, text: "lorem ipsum ".repeat(833_334) },
  "c-array": Array.from({ length: ITEMS }, (_, n) => n + 7001),
};

async function fill(path: string): Promise<void> {
  const store = await openEmbedded({ path, access: "create", runEngine: true });
  for (const [stream, body] of Object.entries(BODIES)) {
    await store.streams.append(stream, [{ type: "Stored", isJson: true, data: bytesOf(JSON.stringify(body)) }]);
  }
  await store.projections.create("array", KEEPS_ARRAY);
  while ((await store.projections.status("array")).lag !== 0) await new Promise((done) => setTimeout(done, 50));
  await store.close();
}

async function measure(screen: LiveScreen, what: string, opening: Stroke, strokes: Stroke[]): Promise<void> {
  const opened = await timesOf(screen, [opening]);
  const keys = await timesOf(screen, strokes, 15);
  report(what, `opens in ${timeAt(opened, 1)}, keys p95 ${timeAt(keys, 0.95)}`, "target at once, keys live");
}

export async function largeValueFigures(path: string): Promise<void> {
  await fill(path);
  const screen = await readyScreen(["--db", path], /c-array/);
  const moves: Stroke[] = [
    ["G", /▸Metadata/],
    ["g", /▸Type/],
  ];
  const folds: Stroke[] = [
    ["jjjjjjj\r", /… [\d,]+ (items|keys)/],
    ["\rg", /▸Type.* 7001/s],
  ];
  const names = ["An event of 10 MB, 100,000 objects", "An event of 10 MB, one string", "An event of a million items"];
  for (const [index, stream] of Object.keys(BODIES).entries()) {
    await screen.until(new RegExp(`─ ${stream} .*Stored`, "s"), "1j");
    await screen.until(/▸0 /, "\r");
    await measure(screen, names[index], ["\r", /Data {2}JSON.* 7001/s], [...moves, ...folds]);
  }
  await screen.until(/─ array/, "2\r");
  await measure(
    screen,
    "A state of a million items",
    ["]", / 7001,/],
    [
      ["G", /1007000/],
      ["g", / 7001,/],
    ],
  );
  await screen.quit();
}
