import { execFileSync } from "node:child_process";

/** Global setup: builds `dist/`, because tests run the sandbox, the backend thread and the command line as bundles. */
export default function build() {
  execFileSync(process.execPath, ["esbuild.config.js"], { stdio: "inherit" });
}
