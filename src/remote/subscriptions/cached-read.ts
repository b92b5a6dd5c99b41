/**
 * The age at which a value is read again varies up to twice this, so that a long list is not read again all at once.
 */
const MIN_AGE_MS = 15_000;

/** The result of a read, which is kept until it is old or until `version` shows that it may have changed. */
export class CachedRead<Value> {
  private entry?: { value: Promise<Value>; version: unknown; expires: number };

  get(version: unknown, read: () => Promise<Value>): Promise<Value> {
    if (this.entry && this.entry.version === version && Date.now() < this.entry.expires) return this.entry.value;
    const entry = { value: read(), version, expires: Date.now() + MIN_AGE_MS * (1 + Math.random()) };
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
