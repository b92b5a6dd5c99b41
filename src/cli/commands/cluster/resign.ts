import type { Command } from "commander";
import { assertAvailable } from "../../../model/backend-errors.ts";
import { requireLeaderToResign } from "../../../model/cluster/nodes.ts";
import { waitForNextLeader } from "../../../ops/cluster/election.ts";
import { flagsOf } from "../../flags/flags.ts";
import { formatExamples } from "../../help.ts";
import { exitSignal } from "../../lifetime.ts";
import { openBackend } from "../../open-backend.ts";
import { printOutcome } from "../../output/print.ts";
import { confirmOrThrow } from "../../terminal/confirm.ts";

function describeElection(resigned: string, leader: string | null): string {
  if (leader === null) return `${resigned} has resigned, and no leader has been elected yet. Run estui cluster to see.`;
  return leader === resigned
    ? `${resigned} has resigned, and was elected again.`
    : `${resigned} has resigned. ${leader} is the leader now.`;
}

export function addResignCommand(parent: Command): void {
  parent
    .command("resign")
    .description("make a cluster's leader step down")
    .addHelpText("after", formatExamples("cluster resign --context prod"))
    .action(async (_options: unknown, command: Command) => {
      const flags = flagsOf(command);
      const backend = await openBackend(flags, "write");
      const [info, nodes] = await Promise.all([backend.info(), backend.cluster.nodes()]);
      assertAvailable(info, "resign");
      const previous = requireLeaderToResign(nodes);
      const consequence = "Until another is elected, writes fail, and projections and groups stop.";
      await confirmOrThrow(flags, `The leader ${previous.address} will step down. ${consequence}`, [previous.address]);
      const resigned = await backend.cluster.resign(previous.address);
      const leader = (await waitForNextLeader(backend.cluster, previous, exitSignal))?.address ?? null;
      await printOutcome(flags, describeElection(resigned, leader), { resigned, leader });
    });
}
