import { Box } from "ink";
import type { ReactElement } from "react";
import type { ClusterNode } from "../../../model/cluster/nodes.ts";
import { formatBytes } from "../../../model/text/quantities.ts";
import { Field } from "../../components/field.tsx";
import { Paragraph } from "../../components/paragraph.tsx";
import { ScrollView } from "../../components/scroll-view.tsx";
import { Text } from "../../components/text.tsx";
import { useCopy } from "../../hooks/use-copy.ts";
import { appearanceOf, troubleOf } from "../health.ts";
import { useNodeStats } from "../node-stats-store.ts";
import { UsageCharts, UsageFigures } from "./node-usage.tsx";
import type { TabProps } from "./tab-props.ts";

function problemsOf({ node, nodes }: TabProps): string[] {
  const { dead, lacksLeader } = troubleOf(nodes);
  const live = `${nodes.length - dead.length} of ${nodes.length}`;
  const noLeader = `There is no leader, so nothing can be written. An election needs a majority, and ${live} are alive.`;
  return [
    ...(node.isAlive ? [] : ["This node is dead, or cut off from the others."]),
    ...(lacksLeader ? [noLeader] : []),
  ];
}

function roleText(node: ClusterNode): string {
  if (!node.isAlive) return "dead";
  return `${appearanceOf(node).word}${node.isConnected ? ", read by this console" : ""}`;
}

function behindText({ behind }: ClusterNode): string {
  return behind === null ? "unknown" : `${formatBytes(behind)} of the leader's log`;
}

export function StatusTab(props: TabProps): ReactElement {
  const { node } = props;
  const { stats, whyMissing } = useNodeStats(node);
  useCopy("the statistics as JSON", () => JSON.stringify({ ...node, ...stats, history: undefined }));
  return (
    <ScrollView>
      {problemsOf(props).map((problem) => (
        <Box key={problem} flexDirection="column" marginBottom={1}>
          <Paragraph style="bad" prefix={<Text style="bad">✕</Text>}>
            {problem}
          </Paragraph>
        </Box>
      ))}
      <Field label="Role">{roleText(node)}</Field>
      <Field label="Version">{node.version ?? "unknown"}</Field>
      {(node.role !== "leader" || !node.isAlive) && <Field label="Behind">{behindText(node)}</Field>}
      {node.isAlive && (
        <Box flexDirection="column" marginTop={1}>
          {whyMissing === undefined ? (
            <UsageCharts stats={stats} />
          ) : (
            <Paragraph style="warning">{whyMissing}</Paragraph>
          )}
          {stats && <UsageFigures stats={stats} />}
        </Box>
      )}
    </ScrollView>
  );
}
