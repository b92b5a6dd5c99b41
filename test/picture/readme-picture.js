// Runs the demo in a real terminal, and saves its screen as the README's picture.
import { writeFileSync } from "node:fs";
import { startLiveScreen } from "../bench/live-screen.js";
import { toSvg } from "./svg.js";

const screen = startLiveScreen(["demo", "--db", "demo.db", "--rate", "600"], { cols: 124, rows: 28 });
try {
  await screen.until(/ 8\d,\d{3} events/);
  await screen.until(/ 7 parked/);
  await screen.until(/See why: press p/, "3");
  await screen.until(/parked since.*@.*Enter fold/s, "p");
  writeFileSync("docs/screen.svg", toSvg(screen.terminal));
} finally {
  await screen.quit();
}
