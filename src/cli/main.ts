import { fstatSync } from "node:fs";
import { allowUriNames } from "../embedded/store/uri-names.ts";
import { startSpareThread } from "../embedded/thread/spare-thread.ts";

/** A guess, made before the flags are understood. A wrong one costs only time. */
function looksLikeLocalConsole(words: string[]): boolean {
  const [first = "--db"] = words;
  const isConsole = /^(demo$|--(db|context|serve|read-only)\b)/.test(first);
  // Not `process.stdout.isTTY`, which would load the modules for terminals first.
  return isConsole && fstatSync(1).isCharacterDevice();
}

allowUriNames();
if (looksLikeLocalConsole(process.argv.slice(2))) {
  // The store's thread and the console's code take as long to load as the commands do, so the three load side by side.
  startSpareThread();
  void import("../tui/run-console.ts");
}
void import("./program.ts").then(({ runProgram }) => runProgram());
