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
// A thread takes as long to start as the rest of the console, so the two start side by side.
if (looksLikeLocalConsole(process.argv.slice(2))) startSpareThread();
void import("./program.ts").then(({ runProgram }) => runProgram());
