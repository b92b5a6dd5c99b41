import { execFileSync } from "node:child_process";
import { cpSync, readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";

/** Writes the declarations of the library's entry point and of the files that it imports, and no others. */
export function writeTypeDeclarations() {
  const allTypesFolder = "dist/all-types";
  const options =
    "--declaration --emitDeclarationOnly --noCheck --allowImportingTsExtensions --module nodenext --types node";
  const tsc = join(dirname(createRequire(import.meta.url).resolve("typescript/package.json")), "bin/tsc");
  execFileSync(
    process.execPath,
    [tsc, "--ignoreConfig", ...options.split(" "), "--rootDir", "src", "--outDir", allTypesFolder, "src/index.ts"],
    { stdio: "inherit" },
  );
  const reachableFiles = new Set(["index.d.ts"]);
  for (const file of reachableFiles) {
    cpSync(join(allTypesFolder, file), join("dist/types", file));
    for (const [, path] of readFileSync(join(allTypesFolder, file), "utf8").matchAll(/"(\.[^"]+)\.ts"/g))
      reachableFiles.add(join(dirname(file), `${path}.d.ts`));
  }
  cpSync("src/library/projection-globals.d.ts", "dist/types/projection-globals.d.ts");
  rmSync(allTypesFolder, { recursive: true });
}
