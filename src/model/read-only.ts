import type { Backend } from "./backend.ts";
import { EstuiError } from "./errors.ts";
import type { Projections } from "./projections/projections.ts";
import type { Streams } from "./streams/streams.ts";

const REASON =
  "Read-only mode refuses every write. To make changes, leave out --read-only, or use a context that is not read-only.";

/** Whether each method writes. The type makes a new backend method a compile error until it is listed here. */
const WRITES: { streams: Record<keyof Streams, boolean>; projections: Record<keyof Projections, boolean> } = {
  streams: {
    list: false,
    categories: false,
    readMoreNames: false,
    info: false,
    read: false,
    scan: false,
    subscribe: false,
    metadata: false,
    append: true,
    import: true,
    setMetadata: true,
    delete: true,
  },
  projections: {
    list: false,
    status: false,
    source: false,
    definition: false,
    config: false,
    state: false,
    result: false,
    partitions: false,
    emitted: false,
    log: false,
    create: true,
    update: true,
    setConfig: true,
    start: true,
    stop: true,
    abort: true,
    reset: true,
    skip: true,
    delete: true,
    restartSubsystem: true,
  },
};

export function methodsOf(part: keyof typeof WRITES): string[] {
  return Object.keys(WRITES[part]);
}

function refuseWrite(): Promise<never> {
  return Promise.reject(new EstuiError("read-only", REASON));
}

function guarded<Part extends object>(part: Part, writes: Record<keyof Part, boolean>): Part {
  const methods = (Object.keys(writes) as (keyof Part)[]).map((name) => [
    name,
    writes[name] ? refuseWrite : (part[name] as (...args: unknown[]) => unknown).bind(part),
  ]);
  return Object.fromEntries(methods) as Part;
}

/** Wraps a backend so that every write is rejected with the code `read-only`. */
export function readOnly(backend: Backend): Backend {
  return {
    async info() {
      const info = await backend.info();
      return { ...info, unavailable: { ...info.unavailable, write: REASON } };
    },
    streams: guarded(backend.streams, WRITES.streams),
    projections: guarded(backend.projections, WRITES.projections),
    close: () => backend.close(),
  };
}
