// The build stamp records which sources dist/ was built from, so that an unchanged tree is not rebuilt and a stale
// build is noticed.
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const STAMP_FILE = `${ROOT}dist/.sources`;
const CONFIG_FILES = ["esbuild.config.js", "package.json", "package-lock.json", "tsconfig.json"];

/** Lists files recursively, without hidden files such as an editor's swap files. */
function listFiles(folder) {
  return readdirSync(ROOT + folder, { withFileTypes: true })
    .filter(({ name }) => !name.startsWith("."))
    .flatMap((entry) => (entry.isDirectory() ? listFiles(`${folder}/${entry.name}`) : `${folder}/${entry.name}`));
}

/**
 * Lists the build's inputs with their modification times. Hashing their contents would slow every command in a clone.
 */
export function createSourceStamp() {
  return [...CONFIG_FILES, ...listFiles("scripts"), ...listFiles("src")]
    .map((file) => `${file} ${statSync(ROOT + file, { throwIfNoEntry: false })?.mtimeMs}`)
    .join("\n");
}

export function isBuiltFrom(stamp) {
  return existsSync(STAMP_FILE) && readFileSync(STAMP_FILE, "utf8") === stamp;
}

export function writeStamp(stamp) {
  writeFileSync(STAMP_FILE, stamp);
}

export function warnIfBuildIsStale() {
  if (isBuiltFrom(createSourceStamp())) return;
  console.error(`warning: The sources have changed since estui was built. Run npm run build in ${ROOT}`);
}
