import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join } from "node:path";
import { setFlagsFromString } from "node:v8";
import { bytecodePath, compile } from "./bin/load.js";

const STAMP = "dist/.sources";

function digestOfSources() {
  const sources = readdirSync("src", { recursive: true }).map((name) => join("src", name));
  const hash = createHash("sha256").update(process.version);
  for (const file of ["esbuild.config.js", "bin/load.js", "package.json", "package-lock.json", ...sources.sort()]) {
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

/** Replaces an import, where `moduleFor` gives a text for it. That text may import the real one. */
function standIn(name, filter, moduleFor) {
  return {
    name,
    setup(build) {
      build.onResolve({ filter }, ({ path, namespace, kind }) =>
        namespace === name || kind === "entry-point" ? undefined : { path, namespace: name },
      );
      build.onLoad({ filter: /./, namespace: name }, async ({ path }) => ({
        contents: await moduleFor(path),
        resolveDir: ".",
      }));
    },
  };
}

/** Puts off loading a module until one of its functions is called. Its classes and constants cannot be imported. */
function loadedLate(name, filter) {
  return standIn(name, filter, async (path) => {
    const functions = Object.entries(await import(path))
      .filter(([member, value]) => /^[a-z]/.test(member) && typeof value === "function")
      .map(
        ([member]) => `const _${member} = (...args) => real().${member}(...args); export { _${member} as ${member} };`,
      );
    return `let loaded; const real = () => (loaded ??= require("${path}")); ${functions.join("")}`;
  });
}

/** Its tables take as long to load as Node takes to start, and plain text never needs them. */
const withLateWidths = loadedLate("late-widths", /^string-width$/);
/** A few milliseconds each, and a first frame calls none of them. */
const withLateBuiltIns = loadedLate("late-built-ins", /^node:(crypto|child_process|tty|readline)$/);

/** What starts the store's thread is in small bundles, so that the thread need not wait for the large one to load. */
const withProgramApart = standIn(
  "program-apart",
  /\/(program|spare-thread)\.ts$/,
  (path) => `module.exports = bundles.load("${basename(path, ".ts")}");`,
);

/** Ink awaits at its top level, so it has to be a module. A namespace with `then` is awaited by whoever imports it. */
const withInkApart = standIn(
  "ink-apart",
  /\/read-keys\.tsx$/,
  () => 'export const then = (resolve, reject) => bundles.import("read-keys.js").then(resolve, reject);',
);

/** Large CommonJS packages that few commands need, by the bundle that holds them. */
const APART = { grpc: /^(@grpc\/|@eventstore\/|google-protobuf)/, encodings: /^iconv-lite$/ };
const importsApart = { grpc: new Set(), encodings: new Set() };

const withPackagesApart = Object.entries(APART).map(([name, filter]) =>
  standIn(`${name}-apart`, filter, (path) => {
    importsApart[name].add(path);
    return `module.exports = bundles.load("${name}")["${path}"]();`;
  }),
);

/** With `isWhole` of every function, and otherwise of the outermost only, which still spares V8 a pass over the source. */
function writeBytecode(name, isWhole) {
  if (isWhole) setFlagsFromString("--no-lazy");
  const script = compile(name);
  // Put back first, because bytecode is accepted only under the flags that it was saved with.
  setFlagsFromString("--lazy");
  writeFileSync(bytecodePath(name), script.createCachedData());
}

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
const compact = {
  ...forNode,
  minifySyntax: true,
  minifyWhitespace: true,
  legalComments: "none",
  mainFields: ["module", "main"],
  external: ["better-sqlite3"],
};
const asModule = {
  ...compact,
  // Bundled CommonJS packages still call require() for Node's own modules.
  banner: {
    js: 'import{createRequire as __createRequire}from"node:module";const require=__createRequire(import.meta.url);',
  },
};
/** One function, which `bin/load.js` calls. What is imported dynamically still runs only when it is asked for. */
const asScript = {
  ...compact,
  format: "cjs",
  outExtension: { ".js": ".cjs" },
  banner: { js: '(function(module,require,bundles){"use strict";' },
  footer: { js: "})" },
  define: { "import.meta.url": "bundles.url" },
  supported: { "dynamic-import": false },
};
const PROGRAMS = {
  estui: "src/cli/main.ts",
  program: "src/cli/program.ts",
  "spare-thread": "src/embedded/thread/spare-thread.ts",
  "backend-thread": "src/embedded/thread/worker.ts",
};

function bundleApart(name) {
  const members = [...importsApart[name]].sort().map((path) => `"${path}": () => require("${path}")`);
  return {
    ...asScript,
    stdin: { contents: `module.exports = { ${members} };`, resolveDir: "." },
    outdir: undefined,
    outfile: `dist/${name}.cjs`,
    // Generated stubs are not written for strict mode.
    banner: { js: "(function(module,require){" },
    plugins: [withPrivateProto],
  };
}

const bundles = [
  {
    ...asScript,
    entryPoints: PROGRAMS,
    plugins: [withLateWidths, withLateBuiltIns, withProgramApart, withInkApart, ...withPackagesApart],
  },
  {
    ...asModule,
    entryPoints: { "read-keys": "src/tui/terminal/read-keys.tsx" },
    // React's development build keeps a record of every render.
    define: { "process.env.NODE_ENV": '"production"' },
    plugins: [withoutDevtools, withLateWidths],
  },
  {
    ...asModule,
    entryPoints: { index: "src/index.ts" },
    splitting: true,
    chunkNames: "chunks/[name]-[hash]",
    plugins: [withPrivateProto],
  },
  // One file, because the sandbox process may read no other. This and the next are minified, as each sandbox parses them.
  { ...forNode, entryPoints: { sandbox: "src/runtime/sandbox/main.ts" }, minify: true },
  // A plain script, because it is evaluated inside each projection's context.
  {
    ...common,
    entryPoints: { realm: "src/runtime/realm/main.ts" },
    format: "iife",
    globalName: "realm",
    minify: true,
    inject: ["src/runtime/realm/original-globals.ts"],
  },
];

// Each run of the tests comes here first, so an unchanged tree must cost next to nothing.
const digest = digestOfSources();
if (!existsSync(STAMP) || readFileSync(STAMP, "utf8") !== digest) {
  const { build } = await import("esbuild");
  rmSync("dist", { recursive: true, force: true });
  const results = await Promise.all(bundles.map((options) => build(options)));
  writeNotices([...results, ...(await Promise.all(Object.keys(APART).map((name) => build(bundleApart(name)))))]);
  for (const name of Object.keys(PROGRAMS)) writeBytecode(name, true);
  for (const name of Object.keys(APART)) writeBytecode(name, false);
  writeTypes();
  writeFileSync(STAMP, digest);
}
