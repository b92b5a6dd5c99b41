import { SandboxProcess } from "./sandbox-process.ts";

/** One projection's use of a sandbox process, until it is released. */
export interface SandboxLease {
  sandbox: Pick<SandboxProcess, "request" | "end">;
  /** Identifies the projection within the sandbox. */
  id: number;
  release(): void;
}

interface SandboxUsage {
  leaseCount: number;
  isShared: boolean;
}

/** Shares up to `size` sandbox processes among projections, and starts them on demand. */
export class SandboxPool {
  private readonly sandboxes = new Map<SandboxProcess, SandboxUsage>();
  private lastLeaseId = 0;

  constructor(private readonly size: number) {}

  /** Pass `isShared = false` to get a dedicated process for a projection that may crash the others in a shared one. */
  lease(isShared = true): SandboxLease {
    const [sandbox, usage] = (isShared && this.findLeastUsed()) || this.startSandbox(isShared);
    const id = ++this.lastLeaseId;
    usage.leaseCount += 1;
    const release = (): void => {
      usage.leaseCount -= 1;
      // One idle process is kept, so that the next projection need not wait for a process to start.
      const isSpare =
        !isShared || this.sharedSandboxes().some(([other, { leaseCount }]) => other !== sandbox && leaseCount === 0);
      if (usage.leaseCount === 0 && isSpare) sandbox.end();
      else sandbox.request({ op: "unload", id }).catch(() => {});
    };
    return { sandbox, id, release };
  }

  async close(): Promise<void> {
    const sandboxes = [...this.sandboxes.keys()];
    for (const sandbox of sandboxes) sandbox.end();
    await Promise.all(sandboxes.map((sandbox) => sandbox.ended));
  }

  private sharedSandboxes(): [SandboxProcess, SandboxUsage][] {
    return [...this.sandboxes].filter(([sandbox, { isShared }]) => isShared && sandbox.isAlive);
  }

  /** Returns the shared process with the fewest leases, or undefined if it is better to start a new one. */
  private findLeastUsed(): [SandboxProcess, SandboxUsage] | undefined {
    const shared = this.sharedSandboxes().sort(([, a], [, b]) => a.leaseCount - b.leaseCount);
    return shared.length >= this.size || shared[0]?.[1].leaseCount === 0 ? shared[0] : undefined;
  }

  private startSandbox(isShared: boolean): [SandboxProcess, SandboxUsage] {
    const sandbox = new SandboxProcess();
    const usage = { leaseCount: 0, isShared };
    this.sandboxes.set(sandbox, usage);
    void sandbox.ended.then(() => this.sandboxes.delete(sandbox));
    return [sandbox, usage];
  }
}
