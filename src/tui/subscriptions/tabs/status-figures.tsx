import { Box } from "ink";
import type { ReactElement } from "react";
import { ALL } from "../../../model/streams/stream-names.ts";
import { describeFilter } from "../../../model/streams/subscription-filter.ts";
import { countOf, formatCount } from "../../../model/text/quantities.ts";
import { Field } from "../../components/field.tsx";
import { Text } from "../../components/text.tsx";
import type { ListedSubscription } from "../subscription-list-store.ts";
import type { TabProps } from "./tab-props.ts";

const MAX_FILTER_LENGTH = 300;

function filterText(filter: ListedSubscription["filter"]): string {
  if (!filter) return filter === null ? "unknown" : "none";
  return describeFilter(filter).slice(0, MAX_FILTER_LENGTH);
}

/** Shows a group's statistics as labelled fields. */
export function StatusFigures({ subscription }: TabProps): ReactElement {
  const { stream, consumers, config, inFlight, parked, sent, timeouts, checkpoint } = subscription;
  const cursorName = stream === ALL ? "position" : "revision";
  return (
    <Box flexDirection="column" marginTop={1}>
      {stream === ALL && <Field label="Filter">{filterText(subscription.filter)}</Field>}
      <Field label="Consumers">{`${formatCount(consumers.length)}, ${config.consumerStrategyName}`}</Field>
      <Field label="In flight">{countOf(inFlight, "message")}</Field>
      <Field label="Parked">
        <Text style={parked ? "warning" : "plain"}>{parked === null ? "unknown" : countOf(parked, "message")}</Text>
      </Field>
      <Field label="Buffered">
        {`${formatCount(subscription.readBuffer)} to send, ${formatCount(subscription.retryBuffer)} to retry`}
      </Field>
      <Field label="Sent">
        {`${formatCount(sent)} since it was loaded${timeouts ? `, ${formatCount(timeouts)} timed out` : ""}`}
      </Field>
      <Field label="Checkpoint">{checkpoint === undefined ? "none yet" : `${cursorName} ${checkpoint}`}</Field>
      <Field label="Status">{subscription.status}</Field>
    </Box>
  );
}
