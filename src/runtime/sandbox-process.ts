import { type ChildProcess, spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import type { Writable } from "node:stream";
import { isatty } from "node:tty";
import { LIMITS } from "../model/limits.ts";
import { FrameReader, writeFrame } from "./frames.ts";
import { OUT_OF_MEMORY_EXIT, type RequestHead } from "./protocol.ts";

const { resolve } = createRequire(import.meta.url);

/**
 * A sandbox that is busy in a handler cannot notice that its parent has died. So a shell stays beside it, and kills
 * it when descriptor 3 closes, as that does however the parent ends. The data limit covers typed arrays on Linux.
 */
const GUARD = `ulimit -d ${(3 * LIMITS.sandboxHeapBytes) / 1024}; ulimit -c 0; unset PWD OLDPWD
exec 4<&0; "$@" <&4 3<&- 4<&- & exec <&3 >&- 4<&-; read _; kill -9 $!; wait $!`;

const V8_OUT_OF_MEMORY = /out of memory|invalid (array|table|size)|bad_alloc|OOM/i;

/** Built-ins that a server has and no polyfill can give. Node 20 has them behind flags, and later versions by default. */
const LANGUAGE_FLAGS = process.versions.node.startsWith("20.")
  ? ["--harmony-json-parse-with-source", "--harmony-rab-gsab-transfer"]
  : [];

function start(mayInspect: boolean): ChildProcess {
  const entry = resolve("#sandbox");
  const permission = process.allowedNodeEnvironmentFlags.has("--permission")
    ? "--permission"
    : "--experimental-permission";
  const args = [
    // The permission model refuses the inspector, so a process that steps by line has every wall but this one.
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
    : spawn("/bin/sh", ["-c", GUARD, "estui-sandbox", process.execPath, ...args], {
        env: {},
        stdio: ["pipe", "pipe", "pipe", "pipe"],
        // Out of the terminal's reach: Ctrl-C would kill the guard, and Ctrl-Z stop it while the engine waits for it.
        detached: [0, 1, 2].some(isatty),
      });
}

/** What a sandbox held for a projection is gone, and has to be loaded anew. */
export class SandboxLost extends Error {
  constructor(
    message: string,
    /** On this very request, as opposed to a neighbour's. */
    readonly ranOutOfMemory = false,
  ) {
    super(message);
  }
}

interface Waiting {
  resolve(reply: string): void;
  reject(death: SandboxLost): void;
}

/** A process in which projections run. It answers requests in order. */
export class SandboxProcess {
  /** Settles when the process is gone. */
  readonly ended: Promise<void>;
  isAlive = true;
  private readonly child: ChildProcess;
  private readonly waiting: Waiting[] = [];
  private errors = "";
  private death?: SandboxLost;

  constructor(mayInspect = false) {
    const child = start(mayInspect);
    this.child = child;
    const frames = new FrameReader();
    child.stdout?.on("data", (chunk: Buffer) => {
      for (const reply of frames.add(chunk)) this.waiting.shift()?.resolve(reply);
    });
    child.stdout?.on("close", () => this.end());
    child.stderr?.on("data", (chunk: Buffer) => {
      if (this.errors.length < 10_000) this.errors += chunk;
    });
    // A write to a process that has died fails here, and is answered when it closes.
    for (const pipe of child.stdio) pipe?.on("error", () => {});
    child.on("error", (error) => {
      this.errors += error.message;
    });
    this.ended = new Promise((done) => child.on("close", (status) => done(this.bury(status))));
    this.request({ op: "boot" }, readFileSync(resolve("#realm"), "utf8")).catch(() => {});
  }

  request(head: RequestHead, body = ""): Promise<string> {
    if (this.death) return Promise.reject(this.death);
    if (this.child.stdin) writeFrame(this.child.stdin, `${JSON.stringify(head)}\n`, body);
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }));
  }

  /** Kills it at once, as it holds nothing that is not known here. */
  end(): void {
    this.isAlive = false;
    const guard = this.child.stdio?.[3] as Writable | undefined;
    if (guard) guard.destroy();
    else this.child.kill("SIGKILL");
  }

  private bury(status: number | null): void {
    this.isAlive = false;
    const isOutOfMemory = status === OUT_OF_MEMORY_EXIT || V8_OUT_OF_MEMORY.test(this.errors);
    const detail = isOutOfMemory ? "out of memory" : (/^\w*Error.*$/m.exec(this.errors)?.[0] ?? `status ${status}`);
    this.death = new SandboxLost(`The sandbox process ended (${detail})`);
    this.waiting.shift()?.reject(new SandboxLost(this.death.message, isOutOfMemory));
    for (const { reject } of this.waiting.splice(0)) reject(this.death);
  }
}
