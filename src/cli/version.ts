import { createRequire } from "node:module";

/** package.json is loaded by the package's own name, which resolves both from the sources and from the bundle. */
export const VERSION: string = createRequire(import.meta.url)("estui/package.json").version;
