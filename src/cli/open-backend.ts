import type { Access, EmbeddedOptions } from "../embedded/options.ts";
import { unwritableError } from "../embedded/store/permissions.ts";
import type { Backend } from "../model/backend.ts";
import { authorityOf } from "../model/connection/addresses.ts";
import type { Connection } from "../model/connection/connection.ts";
import { EstuiError } from "../model/errors.ts";
import { readOnly } from "../model/read-only.ts";
import { type Flags, isReadOnly, withTarget } from "./flags/flags.ts";
import { onExit } from "./lifetime.ts";
import { printWarning } from "./output/print.ts";
import { DEFAULT_ADDRESS, serveUntilExit } from "./serving.ts";
import { withPassword } from "./targets/passwords.ts";

/** What a command means to do with the store. */
const PURPOSES = {
  look: { access: "existing", writes: false, runEngine: false },
  run: { access: "existing", writes: false, runEngine: true },
  change: { access: "existing", writes: true, runEngine: false },
  add: { access: "create", writes: true, runEngine: false },
  host: { access: "create", writes: false, runEngine: true },
} satisfies Record<string, { access: Access; writes: boolean; runEngine: boolean }>;

/** How long the engine waits before it resumes projections, as starting their sandboxes would delay the first frame. */
const FIRST_FRAME_MS = 300;

export type Purpose = keyof typeof PURPOSES;

export interface ConsoleBackend {
  backend: Backend;
  /** Where applications reach it. */
  serving?: string;
  suspend?(): Promise<void>;
  resume?(): Promise<void>;
  /** Closes it before the command ends. */
  release(): Promise<void>;
}

interface Held<Opened> {
  opened: Opened;
  release(): Promise<void>;
}

/** The wrapper refuses too, but only once there is a store, and after a prompt or a long check of the input. */
export function requireWritable(flags: Flags): void {
  if (flags.readOnly) throw new EstuiError("read-only", "Read-only mode refuses this command. Leave out --read-only.");
  const { context } = flags.target();
  if (context?.isReadOnly) {
    throw new EstuiError("read-only", `The context "${context.name}" is read-only. Choose another with --context.`);
  }
}

async function hold<Opened extends Backend>(opening: Promise<Opened>): Promise<Held<Opened>> {
  let closing: Promise<void> | undefined;
  const release = (): Promise<void> => {
    closing ??= opening.catch(() => undefined).then((opened) => opened?.close());
    return closing;
  };
  // Before it has opened, so that a signal in the meantime still closes it.
  onExit(release);
  return { opened: await opening, release };
}

function storeOptions(flags: Flags, path: string, purpose: Purpose): EmbeddedOptions {
  const { access, runEngine } = PURPOSES[purpose];
  return {
    ...flags.engine,
    path,
    ...(isReadOnly(flags) ? { access: "read-only", runEngine: false } : { access, runEngine }),
  };
}

function guarded(flags: Flags, backend: Backend): Backend {
  return isReadOnly(flags) ? readOnly(backend) : backend;
}

async function attach(flags: Flags, connection: Connection): Promise<Held<Backend>> {
  const complete = await withPassword(connection, flags.passwordVariable);
  const { openRemote } = await import("../remote/remote-backend.ts");
  return hold(Promise.resolve(openRemote(complete)));
}

/** The backend that the flags name. It is closed when the command ends. */
export async function openBackend(flags: Flags, purpose: Purpose): Promise<Backend> {
  if (PURPOSES[purpose].writes) requireWritable(flags);
  const { db, connection } = flags.target();
  if (connection) return guarded(flags, (await attach(flags, connection)).opened);
  const { openEmbedded } = await import("../embedded/embedded-backend.ts");
  const { opened } = await hold(openEmbedded({ ...storeOptions(flags, db, purpose), onWarning: printWarning }));
  // The first write would fail too, but only after a prompt, and without saying which file is in the way.
  const unwritable = PURPOSES[purpose].writes ? unwritableError(db) : undefined;
  if (unwritable) throw unwritable;
  return guarded(flags, opened);
}

export async function openUnserved(flags: Flags, purpose: Purpose = "host"): Promise<ConsoleBackend> {
  const { db, connection } = flags.target();
  if (connection) {
    const { opened, release } = await attach(flags, connection);
    return { backend: guarded(flags, opened), release };
  }
  const { openThreaded } = await import("../embedded/thread/threaded-backend.ts");
  const { opened, release } = await hold(
    openThreaded({ ...storeOptions(flags, db, purpose), startDelayMs: FIRST_FRAME_MS }),
  );
  return { backend: guarded(flags, opened), release, suspend: () => opened.suspend(), resume: () => opened.resume() };
}

/** A store gets a thread of its own, so that storage and folding never delay a frame. It is served if asked. */
export async function openConsoleBackend(flags: Flags): Promise<ConsoleBackend> {
  if (flags.serve === undefined) return openUnserved(flags);
  let opened: ConsoleBackend | undefined;
  const { address } = await serveUntilExit(flags, { ...DEFAULT_ADDRESS, port: flags.serve }, async (served) => {
    opened = await openUnserved(served);
    return opened.backend;
  });
  return { ...(opened as ConsoleBackend), serving: authorityOf(address) };
}

/** An empty store that lasts as long as the command. */
export function openScratchBackend(flags: Flags): Promise<Backend> {
  return openBackend({ ...withTarget(flags, { db: ":memory:" }), readOnly: false }, "add");
}
