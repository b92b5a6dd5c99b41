// esbuild plugins that adapt third-party packages for the bundle.
import { readFileSync } from "node:fs";

/**
 * Replaces React's developer tools with an empty module. Ink imports them only when DEV is set, but the bundler still
 * has to resolve the import.
 */
export const withoutDevtools = {
  name: "without-devtools",
  setup(build) {
    build.onResolve({ filter: /^react-devtools-core$/ }, ({ path }) => ({ path, namespace: "absent" }));
    build.onLoad({ filter: /./, namespace: "absent" }, () => ({ contents: "export default {}" }));
  },
};

/**
 * The generated gRPC stubs keep their classes in a global named `proto`, where they would overwrite those of an
 * application's own client. This plugin redirects them to a private object.
 */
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
 * Hides `fetch` from Yoga, which then decodes its inlined WebAssembly itself. The first call of `fetch` loads Node's
 * HTTP client, which delays the console by 35 ms.
 */
export const withoutFetchInYoga = {
  name: "without-fetch-in-yoga",
  setup(build) {
    build.onLoad({ filter: /yoga-wasm-base64-esm\.js$/ }, ({ path }) => ({
      contents: `const fetch = undefined;${readFileSync(path, "utf8")}`,
    }));
  },
};

/**
 * Wraps React in one ES module. React is CommonJS, so esbuild would otherwise copy its exports for each file that
 * imports it.
 */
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
