import { rmSync } from "node:fs";
import { isBuiltFrom, stampOfSources, writeStamp } from "./scripts/build-stamp.js";
import { withInkReplacements } from "./scripts/ink-replacements.js";
import { withoutDevtools, withoutFetchInYoga, withPrivateProto, withReactAsModule } from "./scripts/plugins.js";
import { writeThirdPartyNotices } from "./scripts/third-party-notices.js";
import { writeTypeDeclarations } from "./scripts/type-declarations.js";

const common = { bundle: true, metafile: true, outdir: "dist", target: "node20", logLevel: "warning" };
const forNode = { ...common, platform: "node", format: "esm" };

/** The entry points share chunks. A module that is imported with `import()` is loaded only when that call runs. */
const program = {
  ...forNode,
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
  // As a literal, string-width's pattern for emoji would be compiled when its file loads, even if it is never used.
  supported: { "regexp-set-notation": false },
  // React's development build keeps a record of every render.
  define: { "process.env.NODE_ENV": '"production"' },
  // Bundled CommonJS packages still call require() for Node's own modules.
  banner: {
    js: 'import{createRequire as __createRequire}from"node:module";const require=__createRequire(import.meta.url);',
  },
  plugins: [withoutDevtools, withoutFetchInYoga, withPrivateProto, withReactAsModule, withInkReplacements],
};

/** One file, because the sandbox process may read no other. It and the realm are minified, as each sandbox parses them. */
const sandbox = { ...forNode, entryPoints: { sandbox: "src/runtime/sandbox/main.ts" }, minify: true };

/** A plain script, because it is evaluated inside each projection's context. */
const realm = {
  ...common,
  entryPoints: { realm: "src/runtime/realm/main.ts" },
  format: "iife",
  globalName: "realm",
  minify: true,
  inject: ["src/runtime/realm/original-globals.ts"],
};

// Every test run and every `npx estui` comes here first, so an unchanged tree must cost next to nothing.
const stamp = stampOfSources();
if (!isBuiltFrom(stamp)) {
  const { build } = await import("esbuild");
  rmSync("dist", { recursive: true, force: true });
  writeThirdPartyNotices(await Promise.all([program, sandbox, realm].map((options) => build(options))));
  writeTypeDeclarations();
  writeStamp(stamp);
}
