import type { Backend } from "./backend.ts";
import type { Cluster } from "./cluster/cluster.ts";
import { EstuiError } from "./errors.ts";
import type { Projections } from "./projections/projections.ts";
import type { Streams } from "./streams/streams.ts";
import type { Subscriptions } from "./subscriptions/subscriptions.ts";

const READ_ONLY_REASON =
  "Read-only mode refuses every write. To make changes, leave out --read-only, or use a context that is not read-only.";

/** Whether each method writes. The type makes a new backend method a compile error until it is listed here. */
const IS_WRITE_METHOD: {
  streams: Record<keyof Streams, boolean>;
  projections: Record<keyof Projections, boolean>;
  subscriptions: Record<keyof Subscriptions, boolean>;
  cluster: Record<keyof Cluster, boolean>;
} = {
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
  subscriptions: {
    list: false,
    status: false,
    create: true,
    update: true,
    delete: true,
    replayParked: true,
    discardParked: true,
    restartSubsystem: true,
    // A consumer takes messages away from the others, and moves the group's checkpoint.
    connect: true,
    receive: true,
    reply: true,
    disconnect: true,
    pull: true,
    replyToGroup: true,
  },
  cluster: {
    nodes: false,
    stats: false,
    runningScavenge: false,
    scavenges: false,
    resign: true,
    startScavenge: true,
    stopScavenge: true,
  },
};

export function methodsOf(service: keyof typeof IS_WRITE_METHOD): string[] {
  return Object.keys(IS_WRITE_METHOD[service]);
}

function rejectWrite(): Promise<never> {
  return Promise.reject(new EstuiError("read-only", READ_ONLY_REASON));
}

function withWritesRejected<Service extends object>(
  service: Service,
  isWriteMethod: Record<keyof Service, boolean>,
): Service {
  const methods = (Object.keys(isWriteMethod) as (keyof Service)[]).map((name) => [
    name,
    isWriteMethod[name] ? rejectWrite : (service[name] as (...args: unknown[]) => unknown).bind(service),
  ]);
  return Object.fromEntries(methods) as Service;
}

/** Wraps a backend so that every write is rejected with the code `read-only`. */
export function readOnly(backend: Backend): Backend {
  return {
    async info() {
      const info = await backend.info();
      return { ...info, unavailable: { ...info.unavailable, write: READ_ONLY_REASON } };
    },
    streams: withWritesRejected(backend.streams, IS_WRITE_METHOD.streams),
    projections: withWritesRejected(backend.projections, IS_WRITE_METHOD.projections),
    subscriptions: withWritesRejected(backend.subscriptions, IS_WRITE_METHOD.subscriptions),
    cluster: withWritesRejected(backend.cluster, IS_WRITE_METHOD.cluster),
    close: () => backend.close(),
  };
}
