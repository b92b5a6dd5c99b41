// Measures how the console's navigation and searches respond on a large store.
import { formatPercentile, type Keystroke, type LiveScreen, openReadyConsole, timeKeystrokes } from "./keystrokes.ts";
import { measureMilliseconds, report } from "./measure.ts";

/** Times a jump to the end of the stream list, a page up and a jump to the top, and then the same moves in $all. */
export async function benchmarkNavigation(path: string): Promise<void> {
  const screen = await openReadyConsole(["--db", path], /device-1/);
  const streamListKeys: Keystroke[] = [
    ["G", /▸device-\d*999 /],
    ["\x1b[5~", /▸device-\d*9[0-8]\d /],
    ["g", /▸\$all .*device-0 /s],
  ];
  const eventListKeys: Keystroke[] = [
    ["g", /▸ *1 {2}\d/],
    ["\x1b[6~", /▸ *\d\d {2}\d/],
    ["G", /following.*▸\d{4,} /s],
  ];
  const times = await timeKeystrokes(screen, streamListKeys, 10);
  await screen.until(/▸\d+ /, "\r");
  times.push(...(await timeKeystrokes(screen, eventListKeys, 10)));
  await screen.quit();
  report(
    "Paging and jumping to either end, median",
    `${formatPercentile(times, 0.5)}, p95 ${formatPercentile(times, 0.95)}`,
  );
}

/** Searches for text that does not occur: once to completion, and once cancelled with Esc. */
async function measureSearch(screen: LiveScreen, label: string, finished: RegExp, cancelled: RegExp): Promise<void> {
  const [firstProgressMs] = await timeKeystrokes(screen, [["/nowhere\r", /searched \d/]]);
  const remainingMs = await measureMilliseconds(() => screen.until(finished));
  await screen.until(cancelled, "\x1b[27u");
  await screen.until(/searched \d/, "/nowhere\r");
  const cancelTimes = await timeKeystrokes(screen, [["\x1b[27u", cancelled]]);
  const figure = `${(firstProgressMs + remainingMs).toFixed(0)} ms; progress in ${firstProgressMs.toFixed(0)}, Esc in ${formatPercentile(cancelTimes, 1)}`;
  report(label, figure);
}

/** Expects a store whose first projection has a partition for each stream. */
export async function benchmarkSearches(path: string): Promise<void> {
  const screen = await openReadyConsole(["--db", path], /device-1/);
  await measureSearch(screen, "A filter over all streams", /No stream matches/, /│ device-0 /);
  await screen.until(/PARTITION/, "2\r]");
  await measureSearch(screen, "A filter over all partitions", /No partition matches/, /device-0 +\d+ B/);
  await screen.until(/No match in/, "1\r/nowhere\r");
  await screen.until(/searched [\d,]{7}/, "k");
  const cancelTimes = await timeKeystrokes(screen, [["\x1b[27u", /No match in/]]);
  report("A search through the events", `Esc in ${formatPercentile(cancelTimes, 1)}`);
  await screen.quit();
}
