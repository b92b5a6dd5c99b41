import { readFileSync } from "node:fs";
import { resolve } from "node:path";

/** Before upgrading Ink, compare its new `build/output.js` with the replacement, and run the replacement's tests. */
const INK_VERSION = "8.0.0";

const ROW_OUTPUT = "src/tui/terminal/row-output.ts";
const CACHED_STRING_WIDTH = "src/tui/terminal/cached-string-width.ts";

function findReplacementProblems({ inputs }) {
  const files = Object.keys(inputs);
  const { version } = JSON.parse(readFileSync("node_modules/ink/package.json", "utf8"));
  return [
    version !== INK_VERSION && `${ROW_OUTPUT} is written for Ink ${INK_VERSION}, but ${version} is installed.`,
    files.some((file) => file.endsWith("/ink/build/output.js")) && "Ink's own output.js is in the bundle.",
    ...[ROW_OUTPUT, CACHED_STRING_WIDTH].map(
      (replacement) =>
        !files.some(
          (file) => file.includes("/ink/") && inputs[file].imports.some(({ path }) => path === replacement),
        ) && `Ink no longer imports the module that ${replacement} replaces.`,
    ),
  ].filter(Boolean);
}

/** Replaces the two modules in which Ink spends most of a frame, and fails the build if that no longer works. */
export const withInkReplacements = {
  name: "with-ink-replacements",
  setup(build) {
    build.onResolve({ filter: /^\.\/output\.js$/ }, ({ resolveDir }) =>
      /[\\/]ink[\\/]build$/.test(resolveDir) ? { path: resolve(ROW_OUTPUT) } : undefined,
    );
    // `require()` and `import()` still resolve to the real package, which is how the replacement loads it.
    build.onResolve({ filter: /^string-width$/ }, ({ kind }) =>
      kind === "import-statement" ? { path: resolve(CACHED_STRING_WIDTH) } : undefined,
    );
    build.onEnd(({ metafile }) => ({
      errors: metafile ? findReplacementProblems(metafile).map((text) => ({ text })) : [],
    }));
  },
};
