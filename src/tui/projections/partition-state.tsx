import { type ReactElement, useMemo } from "react";
import { isSystemProjection } from "../../model/projections/projection-status.ts";
import type { Projections } from "../../model/projections/projections.ts";
import { useArea } from "../components/area.tsx";
import { type JsonSection, JsonSections } from "../components/json-sections.tsx";
import { contentWidth } from "../components/list-row.tsx";
import { Notice } from "../components/notice.tsx";
import { WhenLoaded } from "../components/when-loaded.tsx";
import { useBackend } from "../contexts/backend.ts";
import { useLive } from "../hooks/use-live.ts";
import { Poll } from "../stores/poll.ts";
import { paragraphLines } from "../text/wrap.ts";

/** Reads a partition's state, and also its result if a transform makes that differ. */
async function readSections(projections: Projections, name: string, partition: string): Promise<JsonSection[]> {
  const [state, result] = await Promise.all([projections.state(name, partition), projections.result(name, partition)]);
  return [
    ...(state === undefined ? [] : [{ title: "State", json: state }]),
    ...(result === undefined || result === state ? [] : [{ title: "Result", json: result }]),
  ];
}

interface Props {
  name: string;
  /** The partition's key. The empty string is the root partition. */
  partition: string;
  /** Explains why the projection may have partitions that are not shown. */
  warning?: string;
}

function NoState({ name, partition, warning }: Props): ReactElement {
  // When partitions cannot be listed, an empty root partition does not mean that the projection has no state.
  if (warning) return <Notice style="warning">{warning}</Notice>;
  if (partition !== "") {
    const advice = "No event has given it a state. Keys are matched exactly, in letter case too.";
    return <Notice advice={advice}>{`The key "${partition}" is unknown to ${name}.`}</Notice>;
  }
  const advice = isSystemProjection(name)
    ? "A system projection keeps none."
    : "It appears when an event has been handled.";
  return <Notice advice={advice}>No state.</Notice>;
}

/** Shows the live state of one partition. */
export function PartitionStateView(props: Props): ReactElement {
  const { name, partition, warning } = props;
  const { projections } = useBackend();
  const width = contentWidth(useArea().width);
  const poll = useMemo(
    () => new Poll(() => readSections(projections, name, partition), { everyMs: 500 }),
    [projections, name, partition],
  );
  const sections = useLive(poll);
  const introduction = useMemo(
    () => (warning ? [...paragraphLines(warning, "warning", width), []] : []),
    [warning, width],
  );
  return (
    <WhenLoaded state={sections}>
      {sections.value?.length ? (
        <JsonSections sections={sections.value} introduction={introduction} />
      ) : (
        <NoState {...props} />
      )}
    </WhenLoaded>
  );
}
