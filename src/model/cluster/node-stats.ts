/** A node's use of its machine. A figure is null if the node does not report it. */
export interface NodeStats {
  /** The drive that holds the database. */
  disk: { path: string; totalBytes: number; availableBytes: number } | null;
  /** The memory that the node's process uses. */
  memoryBytes: number | null;
  freeMemoryBytes: number | null;
  totalMemoryBytes: number | null;
  /** The processor time that the node's process uses, where 100 is one whole core. */
  cpuPercent: number | null;
  /** The node's internal message queues, the busiest first. An embedded store has none. */
  queues: QueueStats[];
}

export interface QueueStats {
  name: string;
  /** The number of messages that are waiting. */
  length: number;
  /** The greatest length since the node started. */
  peakLength: number;
  /** The share of the time in which the queue was handling a message. */
  busyPercent: number;
  itemsPerSecond: number;
  /** The type of the message that is being handled, or null if the queue is idle. */
  currentMessage: string | null;
}
