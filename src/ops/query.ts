import type { PartitionState, Streams } from "../model/backend.ts";
import type { Dialect } from "../model/dialect.ts";
import { Feed, type FeedPage } from "../model/feed.ts";
import { DEFAULT_CONFIG } from "../model/projection-config.ts";
import { Fold } from "../runtime/fold.ts";
import { SandboxPool } from "../runtime/sandbox-pool.ts";
import { asBadSource } from "./check-source.ts";

export interface QueryOptions {
  dialect?: Dialect;
  onLog?(text: string): void;
  onWarning?(text: string): void;
}

const PAGE_EVENTS = 1_000;

/** Folds a source to the end of its input, and gives each partition by name. What it emits is dropped. */
export async function* query(
  streams: Streams,
  source: string,
  options: QueryOptions = {},
): AsyncIterable<PartitionState> {
  const partitions = new Map<string, PartitionState>();
  const pool = new SandboxPool(1);
  const timeoutMs = DEFAULT_CONFIG.projectionExecutionTimeout;
  const fold = new Fold(
    pool,
    source,
    { dialect: options.dialect, mayEmit: true, timeoutMs },
    {
      partition: (partition) => partitions.get(partition) ?? { partition },
      log: (level, text) => (level === "log" ? options.onLog?.(text) : options.onWarning?.(text)),
    },
  );
  try {
    const definition = await fold.load().catch((error) => Promise.reject(asBadSource(error)));
    const feed = new Feed(definition, new Map(), streams);
    const foldPage = async ({ items }: FeedPage): Promise<void> => {
      for await (const step of fold.run(items)) {
        for (const change of step.changes) partitions.set(change.partition, change);
      }
    };
    let page = await feed.next(PAGE_EVENTS);
    // The next page is read here while the sandbox folds this one.
    while (!page.atEnd) [, page] = await Promise.all([foldPage(page), feed.next(PAGE_EVENTS)]);
    await foldPage(page);
  } finally {
    fold.close();
    await pool.close();
  }
  for (const key of [...partitions.keys()].sort()) yield partitions.get(key) as PartitionState;
}
