import { setTimeout as sleep } from "node:timers/promises";
import { type ClusterNode, requireLeaderToResign } from "../../model/cluster/nodes.ts";
import { EstuiError } from "../../model/errors.ts";
import { connectedMemberOf, nodesOf } from "./gossip.ts";
import type { MemberDirectory } from "./member-directory.ts";

const STEP_DOWN_TIMEOUT_MS = 10_000;
const POLL_MS = 200;

/** Every node answers a resign with success, and only a leader acts on it. So the effect is checked, not the answer. */
export async function resignLeader(directory: MemberDirectory, expected?: string): Promise<string> {
  const gossip = await directory.fetchGossip();
  const { address } = requireLeaderToResign(nodesOf(gossip));
  const route = await directory.routeTo(gossip, address);
  const fetchOwnState = async (): Promise<ClusterNode | undefined> =>
    connectedMemberOf(await directory.fetchGossipAt(route.address))?.node;
  const before = await fetchOwnState();
  if (before?.role !== "leader" || address !== (expected ?? address))
    throw new EstuiError("wrong-state", `${expected ?? address} is no longer the leader. Nothing was changed.`);
  const response = await directory.send(route, { method: "POST", path: "/admin/node/resign" });
  directory.bodyOf(response, route.address, "resign");
  for (const deadline = performance.now() + STEP_DOWN_TIMEOUT_MS; performance.now() < deadline; await sleep(POLL_MS)) {
    const now = await fetchOwnState();
    // An election can be over between two polls, with the same winner.
    if (now && (now.role !== "leader" || now.epoch !== before.epoch)) return address;
  }
  const problem = `${address} accepted the request to resign, but is still the leader`;
  throw new EstuiError("failed", `${problem}. It steps down only when a majority of the nodes has agreed.`);
}
