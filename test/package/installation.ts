import { execFile } from "node:child_process";
import { cpSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";

export const execute = promisify(execFile);

/** Exact, so that npm's cache serves them. */
export const NEWER_NODES = ["22.24.0", "24.24.0"];

const BINARY = "node_modules/better-sqlite3/build/Release/better_sqlite3.node";

/** Scripts are skipped, because compiling better-sqlite3 takes minutes. */
async function install(folder: string, wanted: string): Promise<void> {
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), '{ "private": true, "type": "module" }');
  await execute("npm", ["install", "--ignore-scripts", "--prefer-offline", "--no-audit", wanted], { cwd: folder });
}

export async function installNode(root: string, version: string): Promise<void> {
  await install(join(root, version), `node@npm:node-${process.platform}-${process.arch}@${version}`);
}

/** Into `bare`, and into `built`, which also gets the checkout's binary. Gives the tarball's files. */
export async function installTarball(root: string): Promise<string[]> {
  const { stdout } = await execute("npm", ["pack", "--json", "--pack-destination", root]);
  const [{ filename, files }] = Object.values<{ filename: string; files: { path: string }[] }>(JSON.parse(stdout));
  await install(join(root, "bare"), join(root, filename));
  cpSync(join(root, "bare"), join(root, "built"), { recursive: true, verbatimSymlinks: true });
  cpSync(BINARY, join(root, "built", BINARY));
  return files.map(({ path }) => path);
}
