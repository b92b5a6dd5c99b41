import { readFileSync } from "node:fs";

/** Ink imports its developer tools only when DEV is set, but a bundler has to find them all the same. */
export const withoutDevtools = {
  name: "without-devtools",
  setup(build) {
    build.onResolve({ filter: /^react-devtools-core$/ }, ({ path }) => ({ path, namespace: "absent" }));
    build.onLoad({ filter: /./, namespace: "absent" }, () => ({ contents: "export default {}" }));
  },
};

/** Generated stubs keep their classes in a global, `proto`, where they would replace those of an application's client. */
export const withPrivateProto = {
  name: "with-private-proto",
  setup(build) {
    const holder = 'var holder = (globalThis[Symbol.for("estui.stubs")] ??= { proto: {} }), proto = holder.proto;';
    build.onLoad({ filter: /_pb\.js$/ }, ({ path }) => ({
      contents: holder + readFileSync(path, "utf8").replaceAll(", null, global)", ", null, holder)"),
    }));
  },
};

/**
 * Yoga would read its inlined WebAssembly with `fetch`, whose first call loads Node's HTTP client and delays the console by
 * 35 ms. Where there is no `fetch`, it decodes the data itself.
 */
export const withoutFetchInYoga = {
  name: "without-fetch-in-yoga",
  setup(build) {
    build.onLoad({ filter: /yoga-wasm-base64-esm\.js$/ }, ({ path }) => ({
      contents: `const fetch = undefined;${readFileSync(path, "utf8")}`,
    }));
  },
};

/** React is CommonJS, so esbuild would copy all its exports for each file that imports it. This copies them once. */
export const withReactAsModule = {
  name: "with-react-as-module",
  setup(build) {
    build.onResolve({ filter: /^react(\/jsx-runtime)?$/ }, ({ path, kind }) =>
      kind === "import-statement" ? { path, namespace: "react-as-module" } : undefined,
    );
    build.onLoad({ filter: /./, namespace: "react-as-module" }, async ({ path }) => {
      const names = Object.keys((await import(path)).default).join(", ");
      return {
        contents: `const all = require("${path}"); export const { ${names} } = all; export default all;`,
        resolveDir: ".",
      };
    });
  },
};
