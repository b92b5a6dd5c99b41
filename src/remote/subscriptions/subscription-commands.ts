import { EstuiError, hasCode, invalid } from "../../model/errors.ts";
import { ALL } from "../../model/streams/stream-names.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { checkParkedSelection } from "../../model/subscriptions/argument-checks.ts";
import { checkGroupFilter, type SubscriptionDefinition } from "../../model/subscriptions/config-event.ts";
import { checkSubscriptionConfig, type SubscriptionConfig } from "../../model/subscriptions/subscription-config.ts";
import { checkSubscriptionId, subscriptionExistsError } from "../../model/subscriptions/subscription-errors.ts";
import { parkedStreamOf, type SubscriptionId } from "../../model/subscriptions/subscription-id.ts";
import type { SubscriptionStatus } from "../../model/subscriptions/subscription-status.ts";
import { hasFlag } from "../../model/subscriptions/subscription-status.ts";
import type { ParkedSelection } from "../../model/subscriptions/subscriptions.ts";
import { formatCount } from "../../model/text/quantities.ts";
import { canUpdateOverGrpc } from "../../wire/subscription-settings.ts";
import { isSafePathSegment } from "../connection/http-client.ts";
import { waitForStatus } from "./status-polling.ts";
import { readStreamEnd } from "./stream-ends.ts";
import type { SubscriptionApi } from "./subscription-api.ts";

export const NO_SELECT_MESSAGE =
  "A server cannot replay or discard single parked messages, because it has no call for that. It can take the oldest ones, or all.";

const REPLAYING_MESSAGE =
  "The server is still replaying or discarding parked messages of this group. Try again later. If it never ends, update the group to reload it.";

const MISCOUNTED_MESSAGE =
  "The server has lost track of this group's parked messages, and would remove none of them. Update the group to reload it, and try again.";

const EFFECT_TIMEOUT_MS = 5_000;
/** A server allocates the whole live buffer whenever it loads the group, at about 100 bytes for each place. */
const MAX_LIVE_BUFFER_SIZE = 1_000_000;

const isReplaying = (status: SubscriptionStatus): boolean => hasFlag(status, "ReplayingParkedMessages");

/**
 * Sends the commands on groups, except those that would harm a server, and waits for their effect. The usual refusals
 * are found here first, because a server cannot report them for a name that is not ASCII.
 */
export class SubscriptionCommands {
  constructor(
    private readonly api: SubscriptionApi,
    private readonly streams: Pick<Streams, "read">,
  ) {}

  /**
   * Every command on a group starts with this. A server looks a group up by `STREAM::GROUP` in its commands, so `a::b`
   * with `c` would act on the group `b::c` of `a`, whereas a status needs both names to match. A read may also be
   * repeated, so it finds the new leader after a failover, where a command would fail.
   */
  requireGroup(id: SubscriptionId): Promise<SubscriptionStatus> {
    checkSubscriptionId(id);
    return this.api.status(id);
  }

  async create(definition: SubscriptionDefinition): Promise<void> {
    checkSubscriptionId(definition);
    checkGroupFilter(definition, definition.filter);
    checkSubscriptionConfig(definition.config);
    if ((await this.api.list(definition.stream)).some(({ group }) => group === definition.group))
      throw subscriptionExistsError(definition);
    await this.checkServerCanLoad(definition);
    await this.api.create(definition).catch((error) => {
      const { filter } = definition;
      // A server does not say why it failed when it cannot compile the expression.
      if (!hasCode(error, "failed") || !filter || !("regex" in filter)) throw error;
      throw invalid(`Check that /${filter.regex}/ is also a valid regular expression in .NET. ${error.message}`);
    });
    await this.waitUntilLoaded(definition);
  }

  async update(definition: SubscriptionDefinition): Promise<void> {
    const { stream, group, config } = definition;
    checkSubscriptionConfig(config);
    await this.checkServerCanLoad(definition, (await this.requireGroup(definition)).config);
    const isEstui = await this.api.isEstui();
    const hasSafePath = [stream, group].every((name) => isSafePathSegment(name, isEstui));
    if (canUpdateOverGrpc(config)) await this.api.update(definition);
    else if (stream !== ALL && hasSafePath) await this.api.updateOverHttp(definition);
    else {
      const which = stream === ALL ? `on ${ALL}` : "with such a name";
      const remedy = "Choose another strategy, or create a new group with the settings that you want";
      const problem = `A server takes ${config.consumerStrategyName} for a group ${which} only when it is created, not in an update`;
      throw new EstuiError("unsupported", `${problem}. ${remedy}.`);
    }
    await this.waitUntilLoaded(definition);
  }

  async delete(id: SubscriptionId): Promise<void> {
    await this.requireGroup(id);
    await this.api.delete(id);
  }

  async takeParked(
    method: "replayParked" | "truncateParked",
    id: SubscriptionId,
    { before, only }: ParkedSelection = {},
  ): Promise<void> {
    if (only !== undefined) throw new EstuiError("unsupported", NO_SELECT_MESSAGE);
    checkParkedSelection({ before });
    const current = await this.requireGroup(id);
    if (isReplaying(current)) throw new EstuiError("wrong-state", REPLAYING_MESSAGE);
    // A group that was loaded while its parked stream was deleted takes the deletion's `$tb` for its own.
    if (Number(current.parked) < 0) throw new EstuiError("wrong-state", MISCOUNTED_MESSAGE);
    if (before !== undefined && (await this.hasNoneParkedBefore(id, before))) return;
    await this.api[method](id, before);
    // A server responds at once, and refuses another replay or discard until this one is done.
    await waitForStatus(this.api, id, EFFECT_TIMEOUT_MS, (status) => !isReplaying(status));
  }

  async restartSubsystem(): Promise<void> {
    // A follower accepts a restart and ignores it, but only the leader lists groups.
    await this.api.list(ALL);
    await this.api.restartSubsystem();
    await this.api.list(ALL);
  }

  /**
   * Such a request must not be sent. A replay that stops at 0 blocks all later ones until the group is reloaded. One
   * that stops below the first message can move `$tb` backwards, which brings back messages that were already dealt
   * with.
   */
  private async hasNoneParkedBefore(id: SubscriptionId, before: number): Promise<boolean> {
    if (before === 0) return true;
    const first = await readStreamEnd(this.streams, parkedStreamOf(id), "first");
    return typeof first === "number" ? first >= before : first !== "denied";
  }

  /** Rejects the settings that a server accepts and stores, but with which the group then never runs. */
  private async checkServerCanLoad(
    { stream, config }: SubscriptionDefinition,
    current?: SubscriptionConfig,
  ): Promise<void> {
    const { startFrom, liveBufferSize } = config;
    if (liveBufferSize > Math.max(MAX_LIVE_BUFFER_SIZE, current?.liveBufferSize ?? 0)) {
      const limit = formatCount(MAX_LIVE_BUFFER_SIZE);
      throw invalid(`On a server liveBufferSize must be at most ${limit}, because it reserves that memory at once.`);
    }
    if (stream !== ALL || typeof startFrom !== "number" || startFrom === current?.startFrom) return;
    // The read fails for a position at which no event begins.
    await this.streams.read(ALL, { from: startFrom, count: 1 }).catch((error) => {
      if (!hasCode(error, "access-denied")) throw error;
    });
  }

  /** A group that starts at the end misses the events that are written before it has loaded. */
  private waitUntilLoaded(id: SubscriptionId): Promise<void> {
    return waitForStatus(this.api, id, EFFECT_TIMEOUT_MS, (status) => !hasFlag(status, "NotReady"));
  }
}
