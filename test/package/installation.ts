import { execFile } from "node:child_process";
import { cpSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";

export const execute = promisify(execFile);

/** The versions are exact, so that npm can serve them from its cache. */
export const NEWER_NODE_VERSIONS = ["22.24.0", "24.24.0"];

const SQLITE_BINARY = "node_modules/better-sqlite3/build/Release/better_sqlite3.node";

/** Scripts are skipped, because compiling better-sqlite3 takes minutes. */
async function install(folder: string, packageSpec: string): Promise<void> {
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), '{ "private": true, "type": "module" }');
  await execute("npm", ["install", "--ignore-scripts", "--prefer-offline", "--no-audit", packageSpec], { cwd: folder });
}

export async function installNode(root: string, version: string): Promise<void> {
  await install(join(root, version), `node@npm:node-${process.platform}-${process.arch}@${version}`);
}

/**
 * Packs estui and installs it in two folders: `bare`, which has no SQLite binary, and `built`, which gets the
 * checkout's. Returns the paths of the files in the tarball.
 */
export async function installTarball(root: string): Promise<string[]> {
  const { stdout } = await execute("npm", ["pack", "--json", "--pack-destination", root]);
  const [{ filename, files }] = Object.values<{ filename: string; files: { path: string }[] }>(JSON.parse(stdout));
  await install(join(root, "bare"), join(root, filename));
  cpSync(join(root, "bare"), join(root, "built"), { recursive: true, verbatimSymlinks: true });
  cpSync(SQLITE_BINARY, join(root, "built", SQLITE_BINARY));
  return files.map(({ path }) => path);
}
