import { SandboxProcess } from "./sandbox-process.ts";

export interface Lease {
  sandbox: Pick<SandboxProcess, "request" | "end">;
  /** Names the projection within the sandbox. */
  id: number;
  release(): void;
}

interface Tenancy {
  tenants: number;
  isShared: boolean;
}

/** Shares a few sandbox processes among projections. It starts them as they are needed. */
export class SandboxPool {
  private readonly sandboxes = new Map<SandboxProcess, Tenancy>();
  private leases = 0;

  constructor(private readonly size: number) {}

  /** A projection that is suspected of harming its neighbours gets a process that is not `isShared`. */
  lease(isShared = true): Lease {
    const [sandbox, tenancy] = (isShared && this.leastUsed()) || this.add(isShared);
    const id = ++this.leases;
    tenancy.tenants += 1;
    const release = (): void => {
      tenancy.tenants -= 1;
      // One idle process is kept, so that the next projection starts at once.
      const isSpare = !isShared || this.shared().some(([other, { tenants }]) => other !== sandbox && tenants === 0);
      if (tenancy.tenants === 0 && isSpare) sandbox.end();
      else sandbox.request({ op: "unload", id }).catch(() => {});
    };
    return { sandbox, id, release };
  }

  async close(): Promise<void> {
    const sandboxes = [...this.sandboxes.keys()];
    for (const sandbox of sandboxes) sandbox.end();
    await Promise.all(sandboxes.map((sandbox) => sandbox.ended));
  }

  private shared(): [SandboxProcess, Tenancy][] {
    return [...this.sandboxes].filter(([sandbox, { isShared }]) => isShared && sandbox.isAlive);
  }

  /** Undefined when a new process would be better. */
  private leastUsed(): [SandboxProcess, Tenancy] | undefined {
    const shared = this.shared().sort(([, a], [, b]) => a.tenants - b.tenants);
    return shared.length >= this.size || shared[0]?.[1].tenants === 0 ? shared[0] : undefined;
  }

  private add(isShared: boolean): [SandboxProcess, Tenancy] {
    const sandbox = new SandboxProcess();
    const tenancy = { tenants: 0, isShared };
    this.sandboxes.set(sandbox, tenancy);
    void sandbox.ended.then(() => this.sandboxes.delete(sandbox));
    return [sandbox, tenancy];
  }
}
