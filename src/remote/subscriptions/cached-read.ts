/**
 * The age at which a value is read again varies up to twice this, so that a long list is not read again all at once.
 */
const MIN_AGE_MS = 15_000;
/** In a long list the age grows with the length, so that reading the values again takes the same calls a second. */
const AGE_PER_PEER_MS = 4_000;

/** The result of a read, which is kept until it is old or until `version` shows that it may have changed. */
export class CachedRead<Value> {
  private entry?: { value: Promise<Value>; version: unknown; expires: number };

  /** `countPeers` returns how many such values a list has. */
  constructor(private readonly countPeers: () => number = () => 1) {}

  get(version: unknown, read: () => Promise<Value>): Promise<Value> {
    if (this.entry && this.entry.version === version && Date.now() < this.entry.expires) return this.entry.value;
    const minAgeMs = Math.max(MIN_AGE_MS, this.countPeers() * AGE_PER_PEER_MS);
    const entry = { value: read(), version, expires: Date.now() + minAgeMs * (1 + Math.random()) };
    this.entry = entry;
    entry.value.catch(() => {
      if (this.entry === entry) this.clear();
    });
    return entry.value;
  }

  clear(): void {
    this.entry = undefined;
  }
}
