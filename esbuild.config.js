import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";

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

/** Generated stubs keep their classes in a global, `proto`, where they would replace those of an application's client. */
const withPrivateProto = {
  name: "with-private-proto",
  setup(build) {
    const holder = 'var holder = (globalThis[Symbol.for("estui.stubs")] ??= { proto: {} }), proto = holder.proto;';
    build.onLoad({ filter: /_pb\.js$/ }, ({ path }) => ({
      contents: holder + readFileSync(path, "utf8").replaceAll(", null, global)", ", null, holder)"),
    }));
  },
};

/** The declarations that the library's own lead to, and no others. */
function writeTypes() {
  const all = "dist/all-types";
  const options =
    "--declaration --emitDeclarationOnly --noCheck --allowImportingTsExtensions --module nodenext --types node";
  const tsc = join(dirname(createRequire(import.meta.url).resolve("typescript/package.json")), "bin/tsc");
  execFileSync(
    process.execPath,
    [tsc, "--ignoreConfig", ...options.split(" "), "--rootDir", "src", "--outDir", all, "src/index.ts"],
    { stdio: "inherit" },
  );
  const wanted = new Set(["index.d.ts"]);
  for (const file of wanted) {
    cpSync(join(all, file), join("dist/types", file));
    for (const [, path] of readFileSync(join(all, file), "utf8").matchAll(/"(\.[^"]+)\.ts"/g))
      wanted.add(join(dirname(file), `${path}.d.ts`));
  }
  cpSync("src/library/projection-globals.d.ts", "dist/types/projection-globals.d.ts");
  rmSync(all, { recursive: true });
}

/** The licence files of a package or, where it ships none, the header of a source that was bundled. */
function licenceText(folder, source) {
  const files = readdirSync(folder).filter((name) => /^(licen[cs]e|copying|notice)/i.test(name));
  if (files.length > 0) return files.map((name) => readFileSync(join(folder, name), "utf8").trim()).join("\n\n");
  const header = /\/\*(?:(?!\*\/).)*copyright.*?\*\//is.exec(readFileSync(source, "utf8"))?.[0];
  return `The package ships no licence file; the terms are as for the others here under that licence.${header ? ` Its source says:\n\n${header}` : ""}`;
}

/** A notice for each package that has code in the bundles. */
function writeNotices(results) {
  const outputs = results.flatMap(({ metafile }) => Object.values(metafile.outputs));
  const sources = new Map();
  for (const [source, { bytesInOutput }] of outputs.flatMap(({ inputs }) => Object.entries(inputs))) {
    const folder = /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(source)?.[0];
    if (folder && bytesInOutput > 0) sources.set(folder, source);
  }
  const notices = [...sources].map(([folder, source]) => {
    const { name, version, license } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
    return `== ${name} ${version} (${license ?? "see below"})\n\n${licenceText(folder, source)}\n`;
  });
  const introduction = "estui's bundles hold code from these packages, each under its own licence.\n";
  writeFileSync("dist/THIRD-PARTY-NOTICES.txt", [introduction, ...new Set(notices.sort())].join("\n"));
}

const common = { bundle: true, metafile: true, outdir: "dist", target: "node20", logLevel: "warning" };
const forNode = { ...common, platform: "node", format: "esm" };

const bundles = [
  {
    ...forNode,
    entryPoints: { estui: "src/cli/main.ts", index: "src/index.ts", "backend-thread": "src/embedded/thread/worker.ts" },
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
    plugins: [withoutDevtools, withPrivateProto],
  },
  // One file, because the sandbox process may read no other.
  { ...forNode, entryPoints: { sandbox: "src/runtime/sandbox/main.ts" } },
  // A plain script, because it is evaluated inside each projection's context.
  { ...common, entryPoints: { realm: "src/runtime/realm/main.ts" }, format: "iife", globalName: "realm" },
];

// Each run of the tests comes here first, so an unchanged tree must cost next to nothing.
const digest = digestOfSources();
if (!existsSync(STAMP) || readFileSync(STAMP, "utf8") !== digest) {
  const { build } = await import("esbuild");
  rmSync("dist", { recursive: true, force: true });
  writeNotices(await Promise.all(bundles.map((options) => build(options))));
  writeTypes();
  writeFileSync(STAMP, digest);
}
