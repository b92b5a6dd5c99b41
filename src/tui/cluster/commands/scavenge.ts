import type { ClusterNode } from "../../../model/cluster/nodes.ts";
import { SCAVENGE_CONSEQUENCE, STOP_CONSEQUENCE } from "../../../ops/cluster/scavenges.ts";
import { askConfirmation } from "../../components/confirm.tsx";
import type { CommandContext } from "../../hooks/use-command-context.ts";
import { nodeName } from "../node-names.ts";

export async function startScavenge(
  { backend, dialogs, messages }: CommandContext,
  node: ClusterNode,
): Promise<string | undefined> {
  const name = nodeName(node);
  const paragraphs = [`Only ${name} is scavenged.`, "", SCAVENGE_CONSEQUENCE];
  if (!(await askConfirmation(dialogs, "Start a scavenge?", { paragraphs }, [name]))) return undefined;
  messages.showProgress("Starting…");
  await backend.cluster.startScavenge(node.address);
  return `Started a scavenge on ${name}.`;
}

export async function stopScavenge(
  { backend, dialogs, messages }: CommandContext,
  node: ClusterNode,
): Promise<string | undefined> {
  const name = nodeName(node);
  if ((await backend.cluster.runningScavenge(node.address)) === null) {
    messages.add("note", `No scavenge is running on ${name}.`);
    return undefined;
  }
  const paragraphs = [`It is running on ${name}.`, "", STOP_CONSEQUENCE];
  if (!(await askConfirmation(dialogs, "Stop the scavenge?", { paragraphs }, [name]))) return undefined;
  messages.showProgress("Stopping…");
  await backend.cluster.stopScavenge(node.address);
  return `Stopped the scavenge on ${name}.`;
}
