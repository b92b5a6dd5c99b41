#!/usr/bin/env node
import { existsSync } from "node:fs";

const exists = (path) => existsSync(new URL(path, import.meta.url));

// An install from a git URL has only the sources if npm skipped the script that builds them.
if (!exists("../dist/estui.js")) {
  console.error(
    "error: estui is not built, as when npm skips install scripts. In a clone, run npm run build. " +
      "Elsewhere, install the tarball that npm pack makes in a clone.",
  );
  process.exit(1);
}
// Only a clone has the build scripts.
if (exists("../scripts/build-stamp.js")) (await import("../scripts/build-stamp.js")).warnIfBuildIsStale();
await import("../dist/estui.js");
