import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const STAMP = "dist/.sources";

function digestOfSources() {
  const sources = readdirSync("src", { recursive: true }).map((name) => join("src", name));
  const hash = createHash("sha256");
  for (const file of ["esbuild.config.js", "package.json", "package-lock.json", ...sources.sort()]) {
    if (existsSync(file) && statSync(file).isFile()) hash.update(file).update(readFileSync(file));
  }
  return hash.digest("hex");
}

/** Ink imports its developer tools only when DEV is set, but a bundler has to find them all the same. */
const withoutDevtools = {
  name: "without-devtools",
  setup(build) {
    build.onResolve({ filter: /^react-devtools-core$/ }, ({ path }) => ({ path, namespace: "absent" }));
    build.onLoad({ filter: /./, namespace: "absent" }, () => ({ contents: "export default {}" }));
  },
};

const common = { bundle: true, outdir: "dist", target: "node20", logLevel: "warning" };
const forNode = { ...common, platform: "node", format: "esm" };
const present = (entries) => Object.fromEntries(Object.entries(entries).filter(([, file]) => existsSync(file)));

const bundles = [
  {
    ...forNode,
    entryPoints: present({ estui: "src/cli/main.ts", "backend-thread": "src/embedded/thread/worker.ts" }),
    splitting: true,
    chunkNames: "chunks/[name]-[hash]",
    minifySyntax: true,
    minifyWhitespace: true,
    mainFields: ["module", "main"],
    external: ["better-sqlite3"],
    // React's development build keeps a record of every render.
    define: { "process.env.NODE_ENV": '"production"' },
    // Bundled CommonJS packages still call require() for Node's own modules.
    banner: {
      js: 'import{createRequire as __createRequire}from"node:module";const require=__createRequire(import.meta.url);',
    },
    plugins: [withoutDevtools],
  },
  // One file, because the sandbox process may read no other.
  { ...forNode, entryPoints: present({ sandbox: "src/runtime/sandbox/main.ts" }) },
  // A plain script, because it is evaluated inside each projection's context.
  { ...common, entryPoints: present({ realm: "src/runtime/realm/main.ts" }), format: "iife", globalName: "realm" },
];

// Each run of the tests comes here first, so an unchanged tree must cost next to nothing.
const digest = digestOfSources();
if (!existsSync(STAMP) || readFileSync(STAMP, "utf8") !== digest) {
  const { build } = await import("esbuild");
  rmSync("dist", { recursive: true, force: true });
  await Promise.all(bundles.map((options) => build(options)));
  if (existsSync("dist")) writeFileSync(STAMP, digest);
}
