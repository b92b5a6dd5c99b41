import { spawnSync } from "node:child_process";
import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { VERSION } from "../../src/cli/version.ts";
import { temporaryFolder } from "../support/store.ts";
import { expectRefusal, workspace } from "./workspace.ts";

/** For each large package, a string that occurs only in its code. */
const LARGE_PACKAGES = {
  acorn: "Unterminated template",
  grpc: "grpc-status",
  "iconv-lite": "Encoding not recognized",
  ink: "ink-virtual-text",
  react: "react.transitional.element",
  "string-width": "countAnsiEscapeCodes",
};

/** Runs a command, and returns the large packages found in the bundle files that it loaded. */
async function largePackagesLoadedBy(stream: string, ...args: string[]): Promise<string[]> {
  const cli = workspace({ NODE_DEBUG: "esm" });
  await cli.seedEvents([stream, "Placed"]);
  const { stderr } = await cli.run(...args);
  const urls = new Set(stderr.match(/file:\S+\/dist\/\S+?\.js/g));
  expect(urls.size).toBeGreaterThan(1);
  const code = [...urls].map((url) => readFileSync(new URL(url), "utf8")).join("");
  return Object.entries(LARGE_PACKAGES).flatMap(([name, marker]) => (code.includes(marker) ? name : []));
}

test.each(["--version", "streams", "read order-1", "projection list"])("%s loads no large package", async (command) => {
  expect(await largePackagesLoadedBy("order-1", ...command.split(" "))).toEqual([]);
});

test("a table loads string-width when it has wide text", async () => {
  expect(await largePackagesLoadedBy("注文-1", "streams")).toEqual(["string-width"]);
});

/** Copies the built program, and `extraPaths` from the clone, to a temporary folder. */
function copyProgram(...extraPaths: string[]) {
  const folder = temporaryFolder();
  for (const path of ["bin", "dist", "package.json", ...extraPaths])
    cpSync(path, join(folder, path), { recursive: true });
  const node = (...args: string[]) => {
    const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd: folder, encoding: "utf8" });
    return { status, stdout, stderr };
  };
  return { folder, node, version: () => node("bin/estui.js", "--version") };
}

const VERSION_WITHOUT_WARNING = { status: 0, stdout: `${VERSION}\n`, stderr: "" };

test("a clone warns when a source has been changed, added or removed since the build", () => {
  const { folder, node, version } = copyProgram("scripts", "src/index.ts");
  const markAsBuilt = 'import("./scripts/build-stamp.js").then((it) => it.writeStamp(it.createSourceStamp()))';
  for (const change of [
    () => writeFileSync(join(folder, "src/index.ts"), ""),
    () => writeFileSync(join(folder, "src/added.ts"), ""),
    () => rmSync(join(folder, "src/added.ts")),
  ]) {
    node("--eval", markAsBuilt);
    expect(version()).toEqual(VERSION_WITHOUT_WARNING);
    change();
    expect(version()).toEqual({
      ...VERSION_WITHOUT_WARNING,
      stderr: expect.stringMatching(/^warning: .*npm run build.*\n$/),
    });
  }
});

test("an installed package does not check its sources, and reports a missing build", () => {
  const { folder, version } = copyProgram();
  expect(version()).toEqual(VERSION_WITHOUT_WARNING);
  rmSync(join(folder, "dist"), { recursive: true });
  expectRefusal(version(), 1, "estui is not built");
});
