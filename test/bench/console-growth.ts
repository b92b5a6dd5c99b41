import { type LiveScreen, readyScreen, type Stroke, timeAt, timesOf } from "./keystrokes.ts";
import { millisecondsOf, report } from "./measure.ts";

/** To the end of the list of streams, a page up and to the top, and then the same in $all. */
export async function moving(path: string): Promise<void> {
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
  report(
    "Paging and jumping to either end, median",
    `${timeAt(times, 0.5)}, p95 ${timeAt(times, 0.95)}`,
    "target the same",
  );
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

/** The store's first projection has a partition for each stream. */
export async function searches(path: string): Promise<void> {
  const screen = await readyScreen(["--db", path], /device-1/);
  await searching(screen, "A filter over all streams", /No stream matches/, /│ device-0 /);
  await screen.until(/PARTITION/, "2\r]");
  await searching(screen, "A filter over all partitions", /No partition matches/, /PARTITION/);
  await screen.until(/No match in/, "1\r/nowhere\r");
  await screen.until(/searched [\d,]{7}/, "k");
  const cancel = await timesOf(screen, [["\x1b[27u", /No match in/]]);
  report("A search through the events", `Esc in ${timeAt(cancel, 1)}`);
  await screen.quit();
}
