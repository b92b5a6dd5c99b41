// Keeps `estui serve` under load for a minute, and then prints its memory use at every tenth second.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { putUnderLoad, SUBSCRIBERS, WRITERS } from "./load.js";

const SECONDS = 60;
const folder = mkdtempSync(join(tmpdir(), "estui-soak-"));
const args = ["bin/estui.js", "serve", "--port", "0", "--json", "--db", join(folder, "store.db")];
const server = spawn(process.execPath, args, { stdio: ["ignore", "pipe", "inherit"] });
const { url } = JSON.parse(await once(server.stdout, "data"));

const megabytes = [];
const sample = () => megabytes.push(Math.round(execFileSync("ps", ["-o", "rss=", "-p", server.pid]) / 1024));
const sampler = setInterval(sample, 10_000);
const end = performance.now() + SECONDS * 1000;
try {
  const counts = await putUnderLoad(url, () => performance.now() < end);
  console.log({ writers: WRITERS, subscribers: SUBSCRIBERS, ...counts, megabytes });
} finally {
  clearInterval(sampler);
  server.kill();
  await once(server, "exit");
  rmSync(folder, { recursive: true });
}
