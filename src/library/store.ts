import type { Backend } from "../model/backend.ts";
import { parseConnection } from "../model/connection/connection.ts";
import { EstuiError } from "../model/errors.ts";
import { readOnly } from "../model/read-only.ts";
import { isMeantAsServer } from "../model/store-path.ts";
import type { ExpectedRevision } from "../model/streams/events.ts";
import type { AppendResult } from "../model/streams/streams.ts";
import { eventPages } from "../ops/pages.ts";
import { type StoredEvent, storedEventOf } from "../ops/read-models/stored-event.ts";
import { checkedRevision, checkedStream, type EventToAppend, newEventOf } from "./appended.ts";

export interface StoreOptions {
  /** Whether a store file's projections run in this process when no other runs them, as by default. */
  runProjections?: boolean;
  readOnly?: boolean;
  /** For a connection string that has none. */
  password?: string;
}

/** `streams` and `projections` have every call, on exact bytes and JSON text. The rest are the everyday ones. */
export interface Store extends Backend {
  append(stream: string, events: EventToAppend | EventToAppend[], expected?: ExpectedRevision): Promise<AppendResult>;
  /** To its end, with links resolved and dead ones left out. A missing stream is the error `stream-not-found`. */
  read(stream: string, options?: { after?: number; backwards?: boolean }): AsyncIterable<StoredEvent>;
  /** Catches up and then follows, until the signal is aborted, the loop is left or the store is closed. */
  subscribe(stream: string, options?: { after?: number | "end"; signal?: AbortSignal }): AsyncIterable<StoredEvent>;
}

/** Each backend is loaded only when it is wanted, so remote mode needs no SQLite. */
async function backendAt(target: string, options: StoreOptions): Promise<Backend> {
  if (isMeantAsServer(target)) {
    const connection = parseConnection(target);
    const { openRemote } = await import("../remote/remote-backend.ts");
    return openRemote({ ...connection, password: connection.password ?? options.password });
  }
  const { openEmbedded } = await import("../embedded/embedded-backend.ts");
  return openEmbedded({
    path: target,
    access: options.readOnly ? "read-only" : "create",
    runEngine: options.runProjections ?? true,
  });
}

/** `target` is a file, which is made if it is missing, `:memory:`, or a connection string. Close it when done. */
export async function openStore(target = ":memory:", options: StoreOptions = {}): Promise<Store> {
  if (target === "") throw new EstuiError("invalid", "A store needs a file, :memory: or a connection string.");
  const opened = await backendAt(target, options);
  const backend = options.readOnly ? readOnly(opened) : opened;
  const { streams, projections } = backend;
  return {
    streams,
    projections,
    info: () => backend.info(),
    close: () => backend.close(),
    append: async (stream, events, expected) =>
      streams.append(checkedStream(stream), [events].flat().map(newEventOf), checkedRevision(expected)),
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
