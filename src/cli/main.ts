import { fstatSync } from "node:fs";
import { allowUriNames } from "../embedded/store/uri-names.ts";
import { startSpareThread } from "../embedded/thread/spare-thread.ts";

/**
 * Guesses, before the flags are parsed, whether the console will open on a store file. A wrong guess costs only time.
 */
function looksLikeLocalConsole(args: string[]): boolean {
  const [first = "--db"] = args;
  const isConsole = /^(demo$|--(db|context|serve|read-only)\b)/.test(first);
  // `process.stdout.isTTY` is avoided, because it would first load Node's terminal modules.
  return isConsole && fstatSync(1).isCharacterDevice();
}

allowUriNames();
if (looksLikeLocalConsole(process.argv.slice(2))) {
  // The store's thread and the console's code each take as long to load as the commands, so all three load in parallel.
  startSpareThread();
  void import("../tui/run-console.ts");
}
void import("./program.ts").then(({ runProgram }) => runProgram());
