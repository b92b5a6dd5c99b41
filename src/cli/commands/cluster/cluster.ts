import type { Command } from "commander";
import { flagsOf } from "../../flags/flags.ts";
import { formatExamples, rejectUnknownCommand } from "../../help.ts";
import { openBackend } from "../../open-backend.ts";
import { printNodes, printNodesWithStats } from "./print-nodes.ts";
import { addResignCommand } from "./resign.ts";

export function addClusterCommands(program: Command): void {
  const cluster = program
    .command("cluster")
    .description("list the nodes, or resign the leader")
    .option("--stats", "also show each node's disk, memory, processor and queues")
    .addHelpText("after", formatExamples("cluster", "cluster --stats --json", "cluster resign"));
  addResignCommand(cluster);
  cluster.allowExcessArguments().action(async ({ stats }: { stats?: true }, command: Command) => {
    rejectUnknownCommand(command);
    const flags = flagsOf(command);
    const backend = await openBackend(flags, "read");
    const nodes = await backend.cluster.nodes();
    await (stats ? printNodesWithStats(flags, backend.cluster, nodes) : printNodes(flags, nodes));
  });
}
