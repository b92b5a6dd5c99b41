import { execFileSync } from "node:child_process";

/** The sandbox, the backend thread and the command line are tested as the bundles that users run. */
export default function build() {
  execFileSync(process.execPath, ["esbuild.config.js"], { stdio: "inherit" });
}
