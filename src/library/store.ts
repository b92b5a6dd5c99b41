import type { Backend } from "../model/backend.ts";
import { namesUser, parseConnection } from "../model/connection/connection.ts";
import { EstuiError } from "../model/errors.ts";
import { readOnly } from "../model/read-only.ts";
import { isMeantAsServer } from "../model/store-path.ts";
import type { ExpectedRevision } from "../model/streams/events.ts";
import type { AppendResult } from "../model/streams/streams.ts";
import { eventPages } from "../ops/pages.ts";
import { type StoredEvent, storedEventOf } from "../ops/read-models/stored-event.ts";
import { checkedRevision, checkedStream, type EventToAppend, toNewEvent } from "./event-to-append.ts";

/** Options for `openStore`. */
export interface StoreOptions {
  /** Whether this process runs the projections and groups of a store file when no other process does. Defaults to true. */
  runProjections?: boolean;
  /** Rejects every write with the error code `read-only`. A store file must exist already. */
  readOnly?: boolean;
  /** The password to use if the connection string contains none. */
  password?: string;
  /**
   * A bearer token, for a connection string that names no user. A function is called before the first request, and
   * again when the server rejects the token that it gave.
   */
  token?: string | (() => string | Promise<string>);
}

/**
 * An open event store. `append`, `read` and `subscribe` cover everyday use, with events as JavaScript values. `streams`,
 * `projections`, `subscriptions` and `cluster` have the full set of operations, and work with exact bytes and JSON text.
 */
export interface Store extends Backend {
  /**
   * Appends one or more events to a stream, creating it if needed. Rejects with the error code `wrong-revision` if the
   * stream does not match `expected`, which defaults to `"any"`.
   */
  append(stream: string, events: EventToAppend | EventToAppend[], expected?: ExpectedRevision): Promise<AppendResult>;
  /**
   * Reads a stream to its end, or with `backwards` to its start. `after` is the revision (in `$all`, the position) to
   * continue past. Links are resolved, and links whose target is gone are left out. Throws the error code
   * `stream-not-found` if the stream does not exist.
   */
  read(stream: string, options?: { after?: number; backwards?: boolean }): AsyncIterable<StoredEvent>;
  /**
   * Yields the existing events of a stream and then new ones as they are written, until the signal is aborted, the loop
   * is left or the store is closed. `after` is the revision (in `$all`, the position) to continue past, or `"end"` for
   * new events only.
   */
  subscribe(stream: string, options?: { after?: number | "end"; signal?: AbortSignal }): AsyncIterable<StoredEvent>;
}

/** Imports each backend on demand, so that connecting to a server does not load SQLite. */
async function openBackend(target: string, options: StoreOptions): Promise<Backend> {
  if (isMeantAsServer(target)) {
    const connection = parseConnection(target);
    if (options.token !== undefined && namesUser(connection))
      throw new EstuiError("invalid", "A token says who you are. With it, leave out the user and userCertFile.");
    const { openRemote } = await import("../remote/remote-backend.ts");
    const { createLocalFolder } = await import("../runtime/local-folder.ts");
    const credentials = { password: connection.password ?? options.password, token: options.token };
    // An application expects to read its own writes, which only the leader guarantees.
    return openRemote({ ...connection, ...credentials }, { readsOnlyLeader: true, folder: createLocalFolder() });
  }
  const { openEmbedded } = await import("../embedded/embedded-backend.ts");
  return openEmbedded({
    path: target,
    access: options.readOnly ? "read-only" : "create",
    runEngine: options.runProjections ?? true,
  });
}

/**
 * Opens an event store. Call `close()` on it when done.
 *
 * @param target The path of a store file, which is created if it is missing; `:memory:` (the default); or a connection
 * string such as `esdb://localhost:2113?tls=false`.
 */
export async function openStore(target = ":memory:", options: StoreOptions = {}): Promise<Store> {
  if (target === "") throw new EstuiError("invalid", "A store needs a file, :memory: or a connection string.");
  const opened = await openBackend(target, options);
  const backend = options.readOnly ? readOnly(opened) : opened;
  const { streams, projections, subscriptions, cluster } = backend;
  return {
    streams,
    projections,
    subscriptions,
    cluster,
    info: () => backend.info(),
    close: () => backend.close(),
    append: async (stream, events, expected) =>
      streams.append(checkedStream(stream), [events].flat().map(toNewEvent), checkedRevision(expected)),
    async *read(stream, { after: from, backwards } = {}) {
      for await (const events of eventPages(streams, stream, {
        from,
        exclusive: true,
        backwards,
        resolveLinks: true,
      })) {
        yield* events.flatMap((read) => storedEventOf(stream, read) ?? []);
      }
    },
    async *subscribe(stream, { after, signal = new AbortController().signal } = {}) {
      for await (const { events } of streams.subscribe(stream, { after, resolveLinks: true }, signal)) {
        yield* events.flatMap((read) => storedEventOf(stream, read) ?? []);
      }
    },
  };
}
