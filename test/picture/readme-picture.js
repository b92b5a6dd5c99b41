// Runs the demo in a real terminal, and saves its screen as the README's picture.
import { writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { spawn } from "@lydell/node-pty";
import xterm from "@xterm/headless";
import { svgOf } from "./svg.js";

const size = { cols: 124, rows: 28 };
const terminal = new xterm.Terminal({ ...size, allowProposedApi: true });
const env = { TERM: "xterm-256color" };
const demo = spawn(process.execPath, ["bin/estui.js", "demo", "--db", "demo.db", "--rate", "600"], { ...size, env });
demo.onData((data) => terminal.write(data));

async function until(pattern) {
  const rowText = (_, y) => terminal.buffer.active.getLine(y).translateToString();
  for (const deadline = Date.now() + 60_000; !pattern.test(Array.from({ length: size.rows }, rowText).join("\n")); ) {
    if (Date.now() > deadline) throw new Error(`The screen never showed ${pattern}.`);
    await sleep(5);
  }
}

try {
  await until(/ 8\d,\d{3} events/);
  demo.write("2jjj");
  await until(/─ readings-by-type/);
  demo.write("R");
  await until(/Reset/);
  demo.write("y");
  await until(/readings-by-type.*Running +[4-8]\d%/);
  writeFileSync("docs/screen.svg", svgOf(terminal));
} finally {
  demo.write("q");
}
