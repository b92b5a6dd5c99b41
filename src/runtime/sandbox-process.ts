import { type ChildProcess, spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import type { Writable } from "node:stream";
import { isatty } from "node:tty";
import { LIMITS } from "../model/limits.ts";
import { FrameReader, writeFrame } from "./frames.ts";
import { OUT_OF_MEMORY_EXIT_CODE, type RequestHeader } from "./protocol.ts";

const { resolve } = createRequire(import.meta.url);

/**
 * A sandbox that is busy in a handler cannot notice that its parent has died. This shell script therefore runs beside
 * it and kills it when descriptor 3 closes, which happens however the parent ends. On Linux, the `ulimit -d` also caps
 * typed arrays, which are outside the JavaScript heap.
 */
const WATCHDOG_SCRIPT = `ulimit -d ${(3 * LIMITS.sandboxHeapBytes) / 1024}; ulimit -c 0; unset PWD OLDPWD
exec 4<&0; "$@" <&4 3<&- 4<&- & exec <&3 >&- 4<&-; read _; kill -9 $!; wait $!`;

const V8_OUT_OF_MEMORY = /out of memory|invalid (array|table|size)|bad_alloc|OOM/i;

/** Flags for built-ins that a server has and that cannot be polyfilled. After Node 20 they are on by default. */
const LANGUAGE_FLAGS = process.versions.node.startsWith("20.")
  ? ["--harmony-json-parse-with-source", "--harmony-rab-gsab-transfer"]
  : [];

function spawnSandbox(mayInspect: boolean): ChildProcess {
  const entry = resolve("#sandbox");
  const permission = process.allowedNodeEnvironmentFlags.has("--permission")
    ? "--permission"
    : "--experimental-permission";
  const args = [
    // Node's permission model blocks the inspector, so a process for line debugging runs without it. All other
    // isolation still applies.
    ...(mayInspect ? [] : [permission, `--allow-fs-read=${entry}`]),
    "--disallow-code-generation-from-strings",
    "--frozen-intrinsics",
    ...LANGUAGE_FLAGS,
    "--no-warnings",
    `--max-old-space-size=${LIMITS.sandboxHeapBytes / 2 ** 20}`,
    "--max-semi-space-size=8",
    entry,
  ];
  return process.platform === "win32"
    ? spawn(process.execPath, args, { env: {}, stdio: "pipe" })
    : spawn("/bin/sh", ["-c", WATCHDOG_SCRIPT, "estui-sandbox", process.execPath, ...args], {
        env: {},
        stdio: ["pipe", "pipe", "pipe", "pipe"],
        // Leave the terminal's process group. Otherwise Ctrl-C would kill the watchdog, and Ctrl-Z would stop the
        // sandbox while the engine waits for it.
        detached: [0, 1, 2].some(isatty),
      });
}

/** The sandbox has lost a projection's vm context, so the projection must be loaded again. */
export class SandboxLostError extends Error {
  constructor(
    message: string,
    /** True if the process ran out of memory while it served this request, and not another projection's. */
    readonly ranOutOfMemory = false,
  ) {
    super(message);
  }
}

interface PendingRequest {
  resolve(response: string): void;
  reject(error: SandboxLostError): void;
}

/** A child process that runs projections in isolation. It responds to requests in the order they were sent. */
export class SandboxProcess {
  /** Resolves when the process has exited. */
  readonly ended: Promise<void>;
  isAlive = true;
  private readonly child: ChildProcess;
  private readonly pendingRequests: PendingRequest[] = [];
  private errorOutput = "";
  private exitError?: SandboxLostError;

  constructor(mayInspect = false) {
    const child = spawnSandbox(mayInspect);
    this.child = child;
    const frames = new FrameReader();
    child.stdout?.on("data", (chunk: Buffer) => {
      for (const response of frames.add(chunk)) this.pendingRequests.shift()?.resolve(response);
    });
    child.stdout?.on("close", () => this.end());
    child.stderr?.on("data", (chunk: Buffer) => {
      if (this.errorOutput.length < 10_000) this.errorOutput += chunk;
    });
    // Writing to a dead process raises an error here. The request is rejected by the `close` handler instead.
    for (const pipe of child.stdio) pipe?.on("error", () => {});
    child.on("error", (error) => {
      this.errorOutput += error.message;
    });
    this.ended = new Promise((done) => child.on("close", (status) => done(this.handleExit(status))));
    this.request({ op: "boot" }, readFileSync(resolve("#realm"), "utf8")).catch(() => {});
  }

  request(header: RequestHeader, body = ""): Promise<string> {
    if (this.exitError) return Promise.reject(this.exitError);
    if (this.child.stdin) writeFrame(this.child.stdin, `${JSON.stringify(header)}\n`, body);
    return new Promise((resolve, reject) => this.pendingRequests.push({ resolve, reject }));
  }

  /** Kills the process immediately. That is safe because the host has a copy of every state. */
  end(): void {
    this.isAlive = false;
    const watchdog = this.child.stdio?.[3] as Writable | undefined;
    if (watchdog) watchdog.destroy();
    else this.child.kill("SIGKILL");
  }

  private handleExit(status: number | null): void {
    this.isAlive = false;
    const isOutOfMemory = status === OUT_OF_MEMORY_EXIT_CODE || V8_OUT_OF_MEMORY.test(this.errorOutput);
    const detail = isOutOfMemory
      ? "out of memory"
      : (/^\w*Error.*$/m.exec(this.errorOutput)?.[0] ?? `status ${status}`);
    this.exitError = new SandboxLostError(`The sandbox process ended (${detail})`);
    this.pendingRequests.shift()?.reject(new SandboxLostError(this.exitError.message, isOutOfMemory));
    for (const { reject } of this.pendingRequests.splice(0)) reject(this.exitError);
  }
}
