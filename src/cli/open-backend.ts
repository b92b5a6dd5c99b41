import type { Access, EmbeddedOptions } from "../embedded/options.ts";
import { unwritableError } from "../embedded/store/permissions.ts";
import type { Backend } from "../model/backend.ts";
import { authorityOf } from "../model/connection/addresses.ts";
import type { Connection } from "../model/connection/connection.ts";
import { EstuiError } from "../model/errors.ts";
import { readOnly } from "../model/read-only.ts";
import { isMarkedProduction } from "../ops/server-info.ts";
import type { NodeOptions } from "../remote/connection/cluster-connection.ts";
import { type Flags, isReadOnly, withTarget } from "./flags/flags.ts";
import { onExit } from "./lifetime.ts";
import { printWarning } from "./output/print.ts";
import { DEFAULT_ADDRESS, serveUntilExit } from "./serving.ts";
import { withPassword } from "./targets/passwords.ts";
import { withToken } from "./targets/tokens.ts";

/** How a command opens the store: whether a missing one is created, whether it writes, and whether projections run. */
const OPEN_MODES = {
  read: { access: "existing", writes: false, runEngine: false },
  "run-projections": { access: "existing", writes: false, runEngine: true },
  write: { access: "existing", writes: true, runEngine: false },
  "write-or-create": { access: "create", writes: true, runEngine: false },
  consume: { access: "existing", writes: true, runEngine: true },
  host: { access: "create", writes: false, runEngine: true },
} satisfies Record<string, { access: Access; writes: boolean; runEngine: boolean }>;

/**
 * How long the engine waits before it resumes projections, because starting their sandboxes would delay the console's
 * first frame.
 */
const ENGINE_START_DELAY_MS = 300;

export type OpenMode = keyof typeof OPEN_MODES;

export interface ConsoleBackend {
  backend: Backend;
  /** The address at which the store is served to applications, with `--serve`. */
  serving?: string;
  /** For a server: whether it marks itself as production. It is read alongside the first calls, and never rejects. */
  isMarkedProduction?: Promise<boolean>;
  suspend?(): Promise<void>;
  resume?(): Promise<void>;
  /** Closes the backend without waiting for the command to end. */
  release(): Promise<void>;
}

interface BackendHandle<Opened> {
  backend: Opened;
  release(): Promise<void>;
}

/**
 * Throws in read-only mode. The `readOnly` wrapper also rejects writes, but only once the store is open, and after any
 * prompt or long check of the input.
 */
export function assertWritable(flags: Flags): void {
  if (flags.readOnly) throw new EstuiError("read-only", "Read-only mode refuses this command. Leave out --read-only.");
  const { context } = flags.target();
  if (context?.isReadOnly) {
    throw new EstuiError("read-only", `The context "${context.name}" is read-only. Choose another with --context.`);
  }
}

async function closeOnExit<Opened extends Backend>(opening: Promise<Opened>): Promise<BackendHandle<Opened>> {
  let closing: Promise<void> | undefined;
  const release = (): Promise<void> => {
    closing ??= opening.catch(() => undefined).then((backend) => backend?.close());
    return closing;
  };
  // This is registered before the backend has opened, so that a signal during opening still closes it.
  onExit(release);
  return { backend: await opening, release };
}

function toEmbeddedOptions(flags: Flags, path: string, mode: OpenMode): EmbeddedOptions {
  const { access, runEngine } = OPEN_MODES[mode];
  return {
    ...flags.engine,
    path,
    ...(isReadOnly(flags) ? { access: "read-only", runEngine: false } : { access, runEngine }),
  };
}

function applyReadOnly(flags: Flags, backend: Backend): Backend {
  return isReadOnly(flags) ? readOnly(backend) : backend;
}

async function connectToServer(
  flags: Flags,
  connection: Connection,
  options?: NodeOptions,
): Promise<BackendHandle<Backend>> {
  const authenticated = await withPassword(
    withToken(connection, flags.target().context, flags.tokenVariable),
    flags.passwordVariable,
  );
  const { openRemote } = await import("../remote/remote-backend.ts");
  const { createLocalFolder } = await import("../runtime/local-folder.ts");
  const folder = createLocalFolder(flags.engine.dialect);
  return closeOnExit(Promise.resolve(openRemote(authenticated, { ...options, folder })));
}

/** A command and its production guard share one connection, so that a token command runs only once. */
const openServers = new WeakMap<Connection, { backend: Backend; options: NodeOptions }>();

async function openServer(flags: Flags, connection: Connection, writes: boolean): Promise<Backend> {
  const open = openServers.get(connection);
  const options = open?.options ?? { onWarning: printWarning };
  // A command that writes decides what to write from what it reads.
  options.readsOnlyLeader ||= writes;
  const { backend } = open ?? (await connectToServer(flags, connection, options));
  openServers.set(connection, { backend, options });
  return backend;
}

/** Opens the backend that the flags select. It is closed when the command ends. */
export async function openBackend(flags: Flags, mode: OpenMode): Promise<Backend> {
  if (OPEN_MODES[mode].writes) assertWritable(flags);
  const { db, connection } = flags.target();
  if (connection) return applyReadOnly(flags, await openServer(flags, connection, OPEN_MODES[mode].writes));
  const { openEmbedded } = await import("../embedded/embedded-backend.ts");
  const { backend } = await closeOnExit(
    openEmbedded({ ...toEmbeddedOptions(flags, db, mode), onWarning: printWarning }),
  );
  // The first write would fail too, but only after a prompt, and without naming the file that is not writable.
  const unwritable = OPEN_MODES[mode].writes ? unwritableError(db) : undefined;
  if (unwritable) throw unwritable;
  return applyReadOnly(flags, backend);
}

export async function openConsoleBackendWithoutServer(flags: Flags, mode: OpenMode = "host"): Promise<ConsoleBackend> {
  const { db, connection } = flags.target();
  if (connection) {
    const { backend, release } = await connectToServer(flags, connection);
    return { backend: applyReadOnly(flags, backend), release, isMarkedProduction: isMarkedProduction(backend.streams) };
  }
  const { openThreaded } = await import("../embedded/thread/threaded-backend.ts");
  const { backend, release } = await closeOnExit(
    openThreaded({ ...toEmbeddedOptions(flags, db, mode), startDelayMs: ENGINE_START_DELAY_MS }),
  );
  return {
    backend: applyReadOnly(flags, backend),
    release,
    suspend: () => backend.suspend(),
    resume: () => backend.resume(),
  };
}

/**
 * Opens the console's backend, and serves it if `--serve` was passed. A store file is opened on a worker thread, so
 * that storage and folding never delay a frame.
 */
export async function openConsoleBackend(flags: Flags): Promise<ConsoleBackend> {
  if (flags.serve === undefined) return openConsoleBackendWithoutServer(flags);
  let opened: ConsoleBackend | undefined;
  const { address } = await serveUntilExit(flags, { ...DEFAULT_ADDRESS, port: flags.serve }, async (servingFlags) => {
    opened = await openConsoleBackendWithoutServer(servingFlags);
    return opened.backend;
  });
  return { ...(opened as ConsoleBackend), serving: authorityOf(address) };
}

/** Opens an empty in-memory store that lasts until the command ends. */
export function openScratchBackend(flags: Flags): Promise<Backend> {
  return openBackend({ ...withTarget(flags, { db: ":memory:" }), readOnly: false }, "write-or-create");
}
