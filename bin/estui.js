#!/usr/bin/env node
import { existsSync } from "node:fs";

// A git URL gives only the sources when npm skips the script that builds them.
if (!existsSync(new URL("../dist/estui.js", import.meta.url))) {
  console.error(
    "error: estui is not built, as when npm skips install scripts. In a clone, run npm run build. " +
      "Elsewhere, install the tarball that npm pack makes in a clone.",
  );
  process.exit(1);
}
await import("../dist/estui.js");
