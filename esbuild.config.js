import { rmSync } from "node:fs";
import { createSourceStamp, isBuiltFrom, writeStamp } from "./scripts/build-stamp.js";
import { withInkReplacements } from "./scripts/ink-replacements.js";
import { withoutDevtools, withoutFetchInYoga, withPrivateProto, withReactAsModule } from "./scripts/plugins.js";
import { writeThirdPartyNotices } from "./scripts/third-party-notices.js";
import { writeTypeDeclarations } from "./scripts/type-declarations.js";

const commonOptions = { bundle: true, metafile: true, outdir: "dist", target: "node20", logLevel: "warning" };
const nodeOptions = { ...commonOptions, platform: "node", format: "esm" };

/** The entry points share chunks. A module that is imported with `import()` is loaded only when that call runs. */
const program = {
  ...nodeOptions,
  entryPoints: {
    estui: "src/cli/main.ts",
    "backend-thread": "src/embedded/thread/worker.ts",
    index: "src/index.ts",
  },
  splitting: true,
  chunkNames: "chunks/[name]-[hash]",
  external: ["better-sqlite3"],
  mainFields: ["module", "main"],
  // Names are kept, so that stack traces stay readable.
  minifySyntax: true,
  minifyWhitespace: true,
  legalComments: "none",
  // If it stayed a regex literal, string-width's emoji pattern would be compiled when its file loads, even if never
  // used.
  supported: { "regexp-set-notation": false },
  // Selects React's production build, because the development build keeps a record of every render.
  define: { "process.env.NODE_ENV": '"production"' },
  // Bundled CommonJS packages still call require() for Node's own modules.
  banner: {
    js: 'import{createRequire as __createRequire}from"node:module";const require=__createRequire(import.meta.url);',
  },
  plugins: [withoutDevtools, withoutFetchInYoga, withPrivateProto, withReactAsModule, withInkReplacements],
};

/**
 * The sandbox is one file, because its process may read no other. It and the realm are minified, because every sandbox
 * process parses them.
 */
const sandbox = { ...nodeOptions, entryPoints: { sandbox: "src/runtime/sandbox/main.ts" }, minify: true };

/** The realm is a plain script, because it is evaluated inside each projection's vm context. */
const realm = {
  ...commonOptions,
  entryPoints: { realm: "src/runtime/realm/main.ts" },
  format: "iife",
  globalName: "realm",
  minify: true,
  inject: ["src/runtime/realm/original-globals.ts"],
};

// This script runs before every test run and every `npx estui`, so it must return quickly when no source has changed.
const stamp = createSourceStamp();
if (!isBuiltFrom(stamp)) {
  const { build } = await import("esbuild");
  rmSync("dist", { recursive: true, force: true });
  writeThirdPartyNotices(await Promise.all([program, sandbox, realm].map((options) => build(options))));
  writeTypeDeclarations();
  writeStamp(stamp);
}
