import { setTimeout as sleep } from "node:timers/promises";
import type { BackendInfo, Capability } from "../model/backend.ts";
import { EstuiError, hasCode } from "../model/errors.ts";

/** How long a capability that a command can change is cached, such as one that needs a projection to be running. */
const CAPABILITIES_TTL_MS = 5_000;
/** Rights and a server's settings seldom change, and probing them takes about ten calls. */
const RIGHTS_TTL_MS = 60_000;
/** Once there is an earlier result, new probes are awaited only this long, so that a slow one delays nothing. */
const REPROBE_WAIT_MS = 2_000;

export type MissingCapabilities = Required<Pick<BackendInfo, "unavailable" | "advice">>;

/** For each capability, a call that fails if it is missing. */
export type Probes = Partial<Record<Capability, Promise<unknown>>>;

/** Turns one call that finds out about several capabilities into a probe for each. */
export function probesOf(finding: Promise<BackendInfo["unavailable"]>, capabilities: Capability[]): Probes {
  const probe = async (capability: Capability): Promise<void> => {
    const reason = (await finding)[capability];
    if (reason !== undefined) throw new EstuiError("unsupported", reason);
  };
  return Object.fromEntries(capabilities.map((capability) => [capability, probe(capability)]));
}

/** Keeps what probes have shown to be missing. A probe that fails for another reason leaves its last result as it is. */
export class CapabilityCache {
  private readonly missing: MissingCapabilities = { unavailable: {}, advice: {} };
  private round?: { nodeKey: string; startedAt: number; done: Promise<unknown> };
  private rightsExpireAt = 0;

  /** Calls `startProbes` if the last results are old, or were for another `nodeKey`. */
  async get(nodeKey: string, startProbes: (includesRights: boolean) => Probes): Promise<MissingCapabilities> {
    const last = this.round;
    let round = last;
    if (round?.nodeKey !== nodeKey || Date.now() - round.startedAt > CAPABILITIES_TTL_MS) {
      const includesRights = last?.nodeKey !== nodeKey || Date.now() > this.rightsExpireAt;
      if (includesRights) this.rightsExpireAt = Date.now() + RIGHTS_TTL_MS;
      const probes = Object.entries(startProbes(includesRights)) as [Capability, Promise<unknown>][];
      const all = Promise.all(probes.map(([capability, probe]) => this.record(capability, probe)));
      const done = last ? Promise.race([all, sleep(REPROBE_WAIT_MS, undefined, { ref: false })]) : all;
      round = { nodeKey, startedAt: Date.now(), done };
      this.round = round;
    }
    try {
      await round.done;
    } catch (error) {
      this.round = undefined;
      throw error;
    }
    return { unavailable: { ...this.missing.unavailable }, advice: { ...this.missing.advice } };
  }

  private async record(capability: Capability, probe: Promise<unknown>): Promise<void> {
    const { unavailable, advice } = this.missing;
    try {
      await probe;
    } catch (error) {
      // Nothing works with rejected credentials, so that is not a matter of one capability.
      if (hasCode(error, "wrong-password")) throw error;
      if (hasCode(error, "unsupported", "access-denied")) {
        unavailable[capability] = error.message;
        if (error.details.advice) advice[capability] = error.details.advice;
        return;
      }
      if (!hasCode(error, "not-found")) {
        this.rightsExpireAt = 0;
        return;
      }
    }
    delete unavailable[capability];
    delete advice[capability];
  }
}
