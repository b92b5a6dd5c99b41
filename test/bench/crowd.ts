import { setTimeout as sleep } from "node:timers/promises";
import { openEmbedded } from "../../src/embedded/embedded-backend.ts";
import { bytesOf } from "../../src/model/text/text.ts";
import { firstFrame, idle } from "./console-pace.ts";
import { readyScreen, type Stroke, timeAt, timesOf } from "./keystrokes.ts";
import { megabytesOf, millisecondsOf, perSecond, report } from "./measure.ts";
import { bodyOf, SOURCES } from "./workload.ts";

const PROJECTIONS = 100;
const PINGS = 200;
const PAUSE_MS = 5;
const RELAY = 'fromStream("ping").when({ Measured(s, e) { emit("pong", "Relayed", {}) } })';
const nameOf = (n) => `each-${PROJECTIONS + n}`;

async function isBehind({ projections }, name) {
  return (await projections.status(name)).lag !== 0;
}

/** From an append to the emit that it causes, for as long as `goOn` holds. */
async function relayTimes({ streams }, goOn) {
  const leaving = new AbortController();
  const pongs = streams.subscribe("pong", { after: "end" }, leaving.signal)[Symbol.asyncIterator]();
  const nextPong = async () => {
    while (!(await pongs.next()).value.events.length);
  };
  await pongs.next();
  const ping = () => streams.append("ping", [{ type: "Measured", isJson: true, data: bytesOf(bodyOf(0)) }]);
  const times = [];
  while (await goOn(times.length)) {
    // Counted from when it was due, or a thread that is held up would hide its own delay.
    times.push((await millisecondsOf(() => Promise.all([nextPong(), sleep(PAUSE_MS).then(ping)]))) - PAUSE_MS);
  }
  leaving.abort();
  return `${timeAt(times, 0.5)}, p95 ${timeAt(times, 0.95)}, most ${timeAt(times, 1)}`;
}

async function besideCatchUp(store, what, sources) {
  const names = sources.map((_, n) => `behind-${n}`);
  for (const [n, source] of sources.entries()) await store.projections.create(names[n], source, { emit: true });
  const goOn = async (done) => done < PINGS && (await isBehind(store, names[0]));
  report(`  While ${what}`, await relayTimes(store, goOn), "target not starved");
  for (const name of names) await store.projections.stop(name);
  for (const name of names) await store.projections.delete(name);
}

async function inEngine(path) {
  const store = await openEmbedded({ path, access: "existing", runEngine: true });
  await store.projections.create("relay", RELAY, { emit: true });
  for (let n = 0; n < PROJECTIONS - 1; n++) {
    await store.projections.create(nameOf(n), SOURCES.perStream.replace("device", `site${n}`));
  }
  const eventOf = (n) => ({ stream: `site${n % (PROJECTIONS - 1)}-${n % 7}`, type: "Measured", isJson: true });
  const events = Array.from({ length: 100_000 }, (_, n) => ({ ...eventOf(n), data: bytesOf(bodyOf(n)) }));
  const took = await millisecondsOf(async () => {
    for (let from = 0; from < events.length; from += 5_000)
      await store.streams.import(events.slice(from, from + 5_000));
    for (let n = 0; n < PROJECTIONS - 1; n++) while (await isBehind(store, nameOf(n))) await sleep(PAUSE_MS);
  });
  report("Writing and folding, spread over 100 projections", perSecond(events.length, took));
  report("Append to emit among 100 projections, median", await relayTimes(store, (done) => done < PINGS));
  await besideCatchUp(store, "one catches up", [SOURCES.perStream]);
  await besideCatchUp(store, "ten catch up", Array(10).fill(SOURCES.perStream));
  await besideCatchUp(store, "one catches up that links every event", [SOURCES.linkEach.replace("linked", "relinked")]);
  const slow = "const end = Date.now() + 2; while (Date.now() < end); s.n++";
  await besideCatchUp(
    store,
    "three catch up that take 2 ms an event",
    Array(3).fill(SOURCES.category.replace("s.n++", slow)),
  );
  await store.close();
}

/** Adds 100 running projections to a store of the workload's streams. */
export async function crowdFigures(path) {
  await inEngine(path);
  await firstFrame("First frame with 100 projections running", path);
  await idle("Idle with 100 projections running", path);
  const screen = await readyScreen(["--db", path], /each-100/);
  await screen.until(/─ each-100/, "2/each-\r");
  const down = Array.from({ length: PROJECTIONS - 2 }, (_, n): Stroke => ["j", new RegExp(`─ ${nameOf(n + 1)}`)]);
  report("Down a list of 100 projections, p95", timeAt(await timesOf(screen, down), 0.95), "target 50 ms");
  report("  Memory, all processes", `${megabytesOf(screen.pid).all.toFixed(0)} MB`);
  await screen.quit();
}
