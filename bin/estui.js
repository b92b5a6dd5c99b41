#!/usr/bin/env node
const { isBuilt, load } = require("./load.js");

// A git URL gives only the sources when npm skips the script that builds them.
if (!isBuilt("estui")) {
  console.error(
    "error: estui is not built, as when npm skips install scripts. In a clone, run npm run build. " +
      "Elsewhere, install the tarball that npm pack makes in a clone.",
  );
  process.exit(1);
}
load("estui");
