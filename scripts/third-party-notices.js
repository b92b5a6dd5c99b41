import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/**
 * Returns the text of a package's licence files. If it has none, this returns the copyright header of a bundled source.
 */
function readLicenceText(folder, source) {
  const files = readdirSync(folder).filter((name) => /^(licen[cs]e|copying|notice)/i.test(name));
  if (files.length > 0) return files.map((name) => readFileSync(join(folder, name), "utf8").trim()).join("\n\n");
  const header = /\/\*(?:(?!\*\/).)*copyright.*?\*\//is.exec(readFileSync(source, "utf8"))?.[0];
  return `The package ships no licence file; the terms are as for the others here under that licence.${header ? ` Its source says:\n\n${header}` : ""}`;
}

/** Writes a notice for each package that has code in the bundles, given esbuild's results. */
export function writeThirdPartyNotices(results) {
  const outputs = results.flatMap(({ metafile }) => Object.values(metafile.outputs));
  const sources = new Map();
  for (const [source, { bytesInOutput }] of outputs.flatMap(({ inputs }) => Object.entries(inputs))) {
    const folder = /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(source)?.[0];
    if (folder && bytesInOutput > 0) sources.set(folder, source);
  }
  const notices = [...sources].map(([folder, source]) => {
    const { name, version, license } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
    return `== ${name} ${version} (${license ?? "see below"})\n\n${readLicenceText(folder, source)}\n`;
  });
  const introduction = "estui's bundles hold code from these packages, each under its own licence.\n";
  writeFileSync("dist/THIRD-PARTY-NOTICES.txt", [introduction, ...new Set(notices.sort())].join("\n"));
}
