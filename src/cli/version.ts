import { createRequire } from "node:module";

/** By the package's own name, which resolves from the sources and from the bundle alike. */
export const VERSION: string = createRequire(import.meta.url)("estui/package.json").version;
