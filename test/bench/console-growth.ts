import { setTimeout as sleep } from "node:timers/promises";
import { openEmbedded } from "../../src/embedded/embedded-backend.ts";
import type { Backend } from "../../src/model/backend.ts";
import { bytesOf } from "../../src/model/text.ts";
import { firstFrame, idle } from "./console-pace.ts";
import { type LiveScreen, readyScreen, type Stroke, timeAt, timesOf } from "./keystrokes.ts";
import { millisecondsOf, report } from "./measure.ts";
import { bodyOf, SOURCES } from "./workload.ts";

const BATCH = 5_000;
const PROJECTIONS = 100;

/** One event in each of the streams `device-0` and up. */
async function addStreams({ streams }: Backend, count: number): Promise<void> {
  const eventOf = (n: number) => ({ stream: `device-${n}`, type: "Measured", isJson: true, data: bytesOf(bodyOf(n)) });
  for (let first = 0; first < count; first += BATCH) {
    await streams.import(Array.from({ length: BATCH }, (_, offset) => eventOf(first + offset)));
  }
}

async function fill(path: string, streams: number, projections: string[]): Promise<void> {
  const store = await openEmbedded({ path, access: "create", runEngine: true });
  await addStreams(store, streams);
  for (const name of projections) await store.projections.create(name, SOURCES.perStream);
  while ((await store.projections.list()).some(({ lag }) => lag !== 0)) await sleep(100);
  await store.close();
}

export function manyStreams(path: string): Promise<void> {
  return fill(path, 1_000_000, ["each"]);
}

export function manyProjections(path: string): Promise<void> {
  return fill(
    path,
    BATCH,
    Array.from({ length: PROJECTIONS }, (_, n) => `each-${PROJECTIONS + n}`),
  );
}

export async function rosterFigures(path: string): Promise<void> {
  await firstFrame("First frame with 100 projections running", path);
  await idle("Idle with 100 projections running", path);
  const screen = await readyScreen(["--db", path], /each-100/);
  await screen.until(/─ each-100/, "2");
  const down = Array.from({ length: PROJECTIONS - 1 }, (_, n): Stroke => ["j", new RegExp(`─ each-${101 + n}`)]);
  report("Down a list of 100 projections, p95", timeAt(await timesOf(screen, down), 0.95), "target 50 ms");
  await screen.quit();
}

/** To the end of the list of streams, a page up and to the top, and then the same in $all. */
async function moving(path: string): Promise<string> {
  const screen = await readyScreen(["--db", path], /device-1/);
  const inList: Stroke[] = [
    ["G", /▸device-9{4,} /],
    ["\x1b[5~", /▸device-9+[0-8]\d* /],
    ["g", /▸\$all .*device-0 /s],
  ];
  const inLog: Stroke[] = [
    ["g", /▸ *1 {2}\d/],
    ["\x1b[6~", /▸ *\d\d {2}\d/],
    ["G", /following.*▸\d{4,} /s],
  ];
  const times = await timesOf(screen, inList, 10);
  await screen.until(/▸\d+ /, "\r");
  times.push(...(await timesOf(screen, inLog, 10)));
  await screen.quit();
  return `${timeAt(times, 0.5)}, p95 ${timeAt(times, 0.95)}`;
}

/** Searches for what is nowhere, to the end and then again up to an Esc. */
async function searching(screen: LiveScreen, what: string, end: RegExp, cancelled: RegExp): Promise<void> {
  const [progress] = await timesOf(screen, [["/nowhere\r", /searched \d/]]);
  const rest = await millisecondsOf(() => screen.until(end));
  await screen.until(cancelled, "\x1b[27u");
  await screen.until(/searched \d/, "/nowhere\r");
  const cancel = await timesOf(screen, [["\x1b[27u", cancelled]]);
  const figure = `${(progress + rest).toFixed(0)} ms; progress in ${progress.toFixed(0)}, Esc in ${timeAt(cancel, 1)}`;
  report(what, figure);
}

/** The longest that anything else on the store's thread had to wait during a search. */
async function longestHold(search: () => Promise<unknown>): Promise<string> {
  const holds: number[] = [];
  let isOver = false;
  const searched = search().finally(() => {
    isOver = true;
  });
  while (!isOver) holds.push(await millisecondsOf(() => new Promise(setImmediate)));
  await searched;
  return timeAt(holds, 1);
}

/** `wide` is a store from `manyStreams`. */
export async function growthFigures(path: string, wide: string): Promise<void> {
  await firstFrame("First frame with 1,000,000 streams", wide);
  report("Paging and jumping among 10,000 streams, median", await moving(path));
  report("Paging and jumping among 1,000,000 streams, median", await moving(wide), "target the same");

  const screen = await readyScreen(["--db", wide], /device-1/);
  await searching(screen, "A filter over 1,000,000 streams", /No stream matches/, /│ device-0 /);
  await screen.until(/PARTITION/, "2\r]");
  await searching(screen, "A filter over 1,000,000 partitions", /No partition matches/, /PARTITION/);
  await screen.until(/No match in/, "1\r/nowhere\r");
  const events = await millisecondsOf(() => screen.until(/No event matches/, "k"));
  report("A search through 1,000,000 events", `${events.toFixed(0)} ms`);
  await screen.quit();

  const store = await openEmbedded({ path: wide, access: "read-only" });
  const page = { filter: "nowhere", count: 100 };
  const holds = [
    await longestHold(() => store.streams.list(page)),
    await longestHold(() => store.projections.partitions("each", page)),
  ];
  report("  The longest that those filters hold the thread", holds.join(" and "));
  await store.close();
}
