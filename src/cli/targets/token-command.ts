import { spawn } from "node:child_process";
import { childEnvironment } from "../../model/child-environment.ts";
import { EstuiError } from "../../model/errors.ts";
import { exitSignal } from "../lifetime.ts";

/** Long enough for a sign-in through a browser. */
const TIMEOUT_SECONDS = 60;
/** Servers limit a request's headers to less than this. */
const MAX_OUTPUT_LENGTH = 65_536;

/**
 * Runs a context's token command in the shell, and returns its output. No error quotes the command or anything that it
 * printed, since either may hold a secret. It gets no standard input, which belongs to the console or to `import -`.
 */
export function runTokenCommand(command: string, contextName: string): Promise<string> {
  return new Promise((resolve, reject) => {
    const child = spawn(command, {
      shell: true,
      stdio: ["ignore", "pipe", "ignore"],
      env: childEnvironment(process.env),
      signal: exitSignal,
    });
    const fail = (problem: string): void => {
      clearTimeout(timer);
      child.kill();
      child.stdout.destroy();
      const message = `The token command of the context "${contextName}" ${problem}. Run it yourself to see why.`;
      reject(new EstuiError("wrong-password", message));
    };
    const timer = setTimeout(() => fail(`did not end within ${TIMEOUT_SECONDS} seconds`), TIMEOUT_SECONDS * 1_000);
    let output = "";
    child.stdout.setEncoding("utf8").on("data", (text: string) => {
      output += text;
      if (output.length > MAX_OUTPUT_LENGTH) fail("printed too much for a token");
    });
    child.on("error", ({ code }: NodeJS.ErrnoException) => fail(`could not be run (${code})`));
    child.on("close", (status, signal) => {
      clearTimeout(timer);
      if (status !== 0) fail(signal ? `was ended by ${signal}` : `exited with status ${status}`);
      else if (output.trim() === "") fail("printed nothing");
      else resolve(output);
    });
  });
}
