import { openEmbedded } from "../../src/embedded/embedded-backend.ts";
import { bytesOf } from "../../src/model/text/text.ts";
import { formatPercentile, type Keystroke, type LiveScreen, openReadyConsole, timeKeystrokes } from "./keystrokes.ts";
import { report } from "./measure.ts";

const ARRAY_LENGTH = 1_000_000;
const ARRAY_STATE_SOURCE = 'fromStream("c-array").when({ Stored: (state, event) => event.body })';

/** Each body is 7 to 10 MB, and has the number 7001 in its first lines, for the benchmark to wait for. */
const BODIES = {
  "a-objects": Array.from({ length: 100_000 }, (_, n) => ({ n: n + 7001, note: "x".repeat(78) })),
  "b-text": { n: 7001, text: "lorem ipsum ".repeat(833_334) },
  "c-array": Array.from({ length: ARRAY_LENGTH }, (_, n) => n + 7001),
};

async function createStore(path: string): Promise<void> {
  const store = await openEmbedded({ path, access: "create", runEngine: true });
  for (const [stream, body] of Object.entries(BODIES)) {
    await store.streams.append(stream, [{ type: "Stored", isJson: true, data: bytesOf(JSON.stringify(body)) }]);
  }
  await store.projections.create("array", ARRAY_STATE_SOURCE);
  while ((await store.projections.status("array")).lag !== 0) await new Promise((done) => setTimeout(done, 50));
  await store.close();
}

async function measureValue(
  screen: LiveScreen,
  label: string,
  openKeystroke: Keystroke,
  keystrokes: Keystroke[],
): Promise<void> {
  const openTimes = await timeKeystrokes(screen, [openKeystroke]);
  const keyTimes = await timeKeystrokes(screen, keystrokes, 15);
  report(label, `opens in ${formatPercentile(openTimes, 1)}, keys p95 ${formatPercentile(keyTimes, 0.95)}`);
}

export async function benchmarkLargeValues(path: string): Promise<void> {
  await createStore(path);
  const screen = await openReadyConsole(["--db", path], /c-array/);
  const moves: Keystroke[] = [
    ["G", /▸Metadata/],
    ["g", /▸Type/],
  ];
  const folds: Keystroke[] = [
    ["jjjjjjj\r", /… [\d,]+ (items|keys)/],
    ["\rg", /▸Type.* 7001/s],
  ];
  const names = ["An event of 10 MB, 100,000 objects", "An event of 10 MB, one string", "An event of a million items"];
  for (const [index, stream] of Object.keys(BODIES).entries()) {
    await screen.until(new RegExp(`─ ${stream} .*Stored`, "s"), "1j");
    await screen.until(/▸0 /, "\r");
    await measureValue(screen, names[index], ["\r", /Data {2}JSON.* 7001/s], [...moves, ...folds]);
  }
  await screen.until(/─ array/, "2\r");
  await measureValue(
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
