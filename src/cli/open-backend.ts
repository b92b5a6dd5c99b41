import { join } from "node:path";
import envPaths from "env-paths";
import type { Access, EmbeddedOptions } from "../embedded/options.ts";
import { authorityOf } from "../model/addresses.ts";
import type { Backend } from "../model/backend.ts";
import { EstuiError } from "../model/errors.ts";
import { readOnly } from "../model/read-only.ts";
import type { Flags } from "./flags.ts";
import { onExit } from "./lifetime.ts";
import { DEFAULT_ADDRESS, serveUntilExit } from "./serving.ts";

/** What a command means to do with the store. */
const PURPOSES = {
  look: { access: "existing", writes: false, runEngine: false },
  run: { access: "existing", writes: false, runEngine: true },
  change: { access: "existing", writes: true, runEngine: false },
  add: { access: "create", writes: true, runEngine: false },
  host: { access: "create", writes: false, runEngine: true },
} satisfies Record<string, { access: Access; writes: boolean; runEngine: boolean }>;

export type Purpose = keyof typeof PURPOSES;

export interface ConsoleBackend {
  backend: Backend;
  /** Where applications reach it. */
  serving?: string;
  suspend(): Promise<void>;
  resume(): Promise<void>;
}

/** The wrapper refuses too, but only once there is a store, and after a prompt or a long check of the input. */
export function requireWritable(flags: Flags): void {
  if (flags.readOnly) throw new EstuiError("read-only", "Read-only mode refuses this command. Leave out --read-only.");
}

async function open<Opened extends Backend>(
  flags: Flags,
  purpose: Purpose,
  opener: (options: EmbeddedOptions) => Promise<Opened>,
): Promise<Opened> {
  const { writes, runEngine } = PURPOSES[purpose];
  if (writes) requireWritable(flags);
  const access = flags.readOnly ? "read-only" : PURPOSES[purpose].access;
  const path = flags.db ?? join(envPaths("estui", { suffix: "" }).data, "store.db");
  const opening = opener({ ...flags.engine, path, access, runEngine: runEngine && !flags.readOnly });
  // Before it has opened, so that a signal in the meantime still closes it.
  onExit(async () => (await opening.catch(() => undefined))?.close());
  return opening;
}

function guarded(flags: Flags, backend: Backend): Backend {
  return flags.readOnly ? readOnly(backend) : backend;
}

/** The backend that the flags name. It is closed when the command ends. */
export async function openBackend(flags: Flags, purpose: Purpose): Promise<Backend> {
  const { openEmbedded } = await import("../embedded/embedded-backend.ts");
  return guarded(flags, await open(flags, purpose, openEmbedded));
}

async function openOnThread(flags: Flags): Promise<ConsoleBackend> {
  const { openThreaded } = await import("../embedded/thread/threaded-backend.ts");
  const threaded = await open(flags, "host", openThreaded);
  return { backend: guarded(flags, threaded), suspend: () => threaded.suspend(), resume: () => threaded.resume() };
}

/** The same on a thread of its own, so that storage and folding never delay a frame. It is served if asked. */
export async function openConsoleBackend(flags: Flags): Promise<ConsoleBackend> {
  if (flags.serve === undefined) return openOnThread(flags);
  let opened: ConsoleBackend | undefined;
  const { address } = await serveUntilExit(flags, { ...DEFAULT_ADDRESS, port: flags.serve }, async (served) => {
    opened = await openOnThread(served);
    return opened.backend;
  });
  return { ...(opened as ConsoleBackend), serving: authorityOf(address) };
}

/** An empty store that lasts as long as the command. */
export function openScratchBackend(flags: Flags): Promise<Backend> {
  return openBackend({ ...flags, db: ":memory:", readOnly: false }, "add");
}
