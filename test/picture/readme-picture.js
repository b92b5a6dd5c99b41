// Runs the demo in a real terminal, and saves its screen as the README's picture.
import { writeFileSync } from "node:fs";
import { startLiveScreen } from "../bench/live-screen.js";
import { toSvg } from "./svg.js";

const screen = startLiveScreen(["demo", "--db", "demo.db", "--rate", "600"], { cols: 124, rows: 28 });
try {
  await screen.until(/ 8\d,\d{3} events/);
  await screen.until(/─ readings-by-type/, "2jjj");
  await screen.until(/is lost/, "R");
  await screen.until(/readings-by-type.*Running +[3-8]\d%/, "y");
  writeFileSync("docs/screen.svg", toSvg(screen.terminal));
} finally {
  await screen.quit();
}
