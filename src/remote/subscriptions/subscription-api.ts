import { setTimeout as sleep } from "node:timers/promises";
import { DeleteReq, GetInfoReq, ListReq, ReplayParkedReq } from "@eventstore/db-client/generated/persistent_pb.js";
import { Empty } from "@eventstore/db-client/generated/shared_pb.js";
import type { MethodDefinition } from "@grpc/grpc-js";
import { EstuiError, hasCode } from "../../model/errors.ts";
import { membersOf } from "../../model/json.ts";
import { ALL } from "../../model/streams/stream-names.ts";
import type { SubscriptionDefinition } from "../../model/subscriptions/config-event.ts";
import { subscriptionNotFoundError } from "../../model/subscriptions/subscription-errors.ts";
import type { SubscriptionId } from "../../model/subscriptions/subscription-id.ts";
import type { SubscriptionStatus } from "../../model/subscriptions/subscription-status.ts";
import { subscriptionConfigJson, subscriptionPath } from "../../wire/http-subscriptions.ts";
import { streamIdentifier } from "../../wire/scalars.ts";
import { LAG_HEADER, subscriptionStatusOf, withLags } from "../../wire/subscription-info.ts";
import { createRequest, updateRequest, withSubscriptionId } from "../../wire/subscription-settings.ts";
import { SubscriptionsService as METHODS } from "../../wire/subscriptions-service.ts";
import { CALL_TIMEOUT_MS, type CallAttempt, type ClusterConnection } from "../connection/cluster-connection.ts";
import { accessDeniedError, NotLeaderError } from "../connection/connection-errors.ts";
import { type GroupOperation, GroupsLoadingError, translateGroupError } from "./group-errors.ts";

const LOADING_POLL_MS = 50;
const LIST = { action: "list persistent subscriptions", right: "user" } as const;
const MANAGE = "manage persistent subscriptions";
const NO_DISCARD_MESSAGE =
  "This server cannot discard parked messages, which needs KurrentDB 26.2. It can replay them.";

function parkedRequest(id: SubscriptionId, before: number | undefined): ReplayParkedReq {
  const options = withSubscriptionId(new ReplayParkedReq.Options(), id);
  return new ReplayParkedReq().setOptions(
    before === undefined ? options.setNoLimit(new Empty()) : options.setStopAt(String(before)),
  );
}

/**
 * A server puts a group's names in the trailers of an error. If they are not printable ASCII it cannot, and responds
 * with a bare HTTP 500 whatever the error was.
 */
function isUnexplained(error: unknown, names: string): boolean {
  return hasCode(error, "failed") && /[^ -~]/.test(names);
}

function listRequest(stream: string | undefined): ListReq {
  const options = new ListReq.Options();
  if (stream === undefined) options.setListAllSubscriptions(new Empty());
  else if (stream === ALL) options.setListForStream(new ListReq.StreamOption().setAll(new Empty()));
  else options.setListForStream(new ListReq.StreamOption().setStream(streamIdentifier(stream)));
  return new ListReq().setOptions(options);
}

/**
 * The client of a server's API for persistent subscriptions. It sends each call to the leader as it is, without the
 * checks that keep a server from harm. gRPC is used, because HTTP lacks groups on `$all` and cannot carry every name.
 */
export class SubscriptionApi {
  constructor(
    private readonly cluster: ClusterConnection,
    /** Whether a call is retried while the leader loads its groups, as it does after an election or a restart. */
    private readonly waitsForGroups = true,
  ) {}

  /** Returns a client whose calls reject with `GroupsLoadingError` rather than wait. */
  withoutWaiting(): SubscriptionApi {
    return new SubscriptionApi(this.cluster, false);
  }

  /** Runs `work` on the leader, and translates its failure. */
  async call<Result>(
    operation: GroupOperation,
    isRepeatable: boolean,
    work: (attempt: CallAttempt) => Promise<Result>,
  ): Promise<Result> {
    const deadline = Date.now() + CALL_TIMEOUT_MS;
    const translatedWork = (attempt: CallAttempt): Promise<Result> =>
      work(attempt).catch(async (error) => Promise.reject(await translateGroupError(error, attempt, operation)));
    for (;;) {
      try {
        return await this.cluster.call(translatedWork, isRepeatable, deadline - Date.now());
      } catch (error) {
        if (!(error instanceof GroupsLoadingError) || !this.waitsForGroups) throw error;
        if (Date.now() + 10 * LOADING_POLL_MS > deadline) throw new EstuiError("unavailable", error.message);
        await sleep(LOADING_POLL_MS);
      }
    }
  }

  async list(stream?: string): Promise<SubscriptionStatus[]> {
    try {
      const operation = { id: { stream: stream ?? ALL, group: "" }, ...LIST };
      const { response, lagHeader } = await this.send(METHODS.list, listRequest(stream), operation, true);
      return withLags(response.getSubscriptionsList().map(subscriptionStatusOf), lagHeader);
    } catch (error) {
      if (hasCode(error, "not-found")) return [];
      if (!isUnexplained(error, stream ?? "")) throw error;
      return (await this.list()).filter((status) => status.stream === stream);
    }
  }

  async status(id: SubscriptionId): Promise<SubscriptionStatus> {
    const request = new GetInfoReq().setOptions(withSubscriptionId(new GetInfoReq.Options(), id));
    try {
      const { response, lagHeader } = await this.send(METHODS.getInfo, request, { id, ...LIST }, true);
      const info = response.getSubscriptionInfo();
      const [status] = withLags(info ? [subscriptionStatusOf(info)] : [], lagHeader);
      if (status) return status;
    } catch (error) {
      if (!isUnexplained(error, id.stream + id.group)) throw error;
      const status = (await this.list(id.stream)).find(({ group }) => group === id.group);
      if (status) return status;
    }
    throw subscriptionNotFoundError(id);
  }

  async create(definition: SubscriptionDefinition): Promise<void> {
    await this.send(METHODS.create, createRequest(definition), { id: definition, action: MANAGE, refusal: "invalid" });
  }

  async update(definition: SubscriptionDefinition): Promise<void> {
    await this.send(METHODS.update, updateRequest(definition), { id: definition, action: MANAGE, refusal: "invalid" });
  }

  updateOverHttp(definition: SubscriptionDefinition): Promise<void> {
    const body = JSON.stringify(subscriptionConfigJson(definition.stream, definition.config));
    return this.call({ id: definition, action: MANAGE }, false, async ({ http, node, hasCredentials }) => {
      const { status, text } = await http({ method: "POST", path: subscriptionPath(definition), body });
      if (status < 300) return;
      if (status === 401 || status === 403) throw accessDeniedError(MANAGE, hasCredentials);
      if (status === 404) throw subscriptionNotFoundError(definition);
      if (status === 307 || status === 503) throw new NotLeaderError(node.address);
      const reason = membersOf(text).reason || text.trim().slice(0, 300) || `HTTP ${status}`;
      throw new EstuiError(status === 400 ? "invalid" : "failed", `The server refuses: ${reason}`);
    });
  }

  async delete(id: SubscriptionId): Promise<void> {
    const request = new DeleteReq().setOptions(withSubscriptionId(new DeleteReq.Options(), id));
    await this.send(METHODS.delete, request, { id, action: MANAGE });
  }

  async replayParked(id: SubscriptionId, before?: number): Promise<void> {
    await this.send(METHODS.replayParked, parkedRequest(id, before), { id, action: MANAGE, refusal: "wrong-state" });
  }

  async truncateParked(id: SubscriptionId, before?: number): Promise<void> {
    await this.send(METHODS.truncateParked, parkedRequest(id, before), {
      id,
      action: MANAGE,
      refusal: "wrong-state",
      unsupportedMessage: NO_DISCARD_MESSAGE,
    });
  }

  async restartSubsystem(): Promise<void> {
    const id = { stream: ALL, group: "" };
    await this.send(METHODS.restartSubsystem, new Empty(), { id, action: MANAGE, refusal: "wrong-state" });
  }

  async isEstui(): Promise<boolean> {
    return (await this.cluster.currentNode()).isEstui;
  }

  /** Returns undefined if the server does not show the statistics of its machine to this user. */
  runsOnUnix(): Promise<boolean | undefined> {
    return this.cluster.call(async ({ http }) => {
      const { status, text } = await http({ path: "/stats/sys" });
      return status === 200 ? "loadavg" in membersOf(text) : undefined;
    });
  }

  private send<Request, Response>(
    { path, requestSerialize, responseDeserialize }: MethodDefinition<Request, Response>,
    request: Request,
    operation: GroupOperation,
    isRepeatable = false,
  ): Promise<{ response: Response; lagHeader?: string }> {
    return this.call(
      operation,
      isRepeatable,
      ({ subscriptions, metadata, deadline, closing }) =>
        new Promise((resolve, reject) => {
          let lagHeader: string | undefined;
          const cancel = (): void => call.cancel();
          const call = subscriptions.makeUnaryRequest(
            path,
            requestSerialize,
            responseDeserialize,
            request,
            metadata,
            { deadline },
            (error, response) => {
              closing.removeEventListener("abort", cancel);
              if (error) reject(error);
              else resolve({ response: response as Response, lagHeader });
            },
          );
          call.on("metadata", (headers) => {
            lagHeader = headers.get(LAG_HEADER)[0]?.toString();
          });
          closing.addEventListener("abort", cancel);
        }),
    );
  }
}
