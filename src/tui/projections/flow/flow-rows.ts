import { isSystemProjection } from "../../../model/projections/projection-status.ts";
import { ALL } from "../../../model/streams/stream-names.ts";
import { formatCount } from "../../../model/text/quantities.ts";
import type { Flow, FlowNode } from "../../../ops/projections/flow.ts";

export interface FlowRow {
  /** The path from the root to this row. A name is not unique, because several paths can reach the same node. */
  key: string;
  /** The tree lines that are drawn before the name. */
  branches: string;
  kind: "stream" | "projection" | "group" | "remark";
  name: string;
  /** The stream of a group. */
  stream?: string;
  remark?: string;
}

type Branch = Pick<FlowRow, "kind" | "name" | "stream" | "remark"> & { isUncertain?: boolean };

/** The number of a projection's output streams to list by name, among those that nothing reads. */
const MAX_UNREAD_STREAMS = 3;

/**
 * Flattens the flow graph into the rows of trees, whose roots are the streams that no projection writes. A node that is
 * reached twice is expanded only once.
 */
export function flowRows(flow: Flow): FlowRow[] {
  const nodes = flow.nodes.filter(({ name }) => !isSystemProjection(name));
  // Every event is in $all, so an edge to it would add no information.
  const edges = [...flow.edges, ...flow.groups.flatMap(({ writers }) => writers)].filter(
    ({ from, stream }) => !isSystemProjection(from) && stream !== ALL,
  );
  const rows: FlowRow[] = [];
  const drawn = new Set<string>();

  function outputsOf({ name, outputs, listed }: FlowNode): Branch[] {
    const read = new Map(edges.filter(({ from }) => from === name).map(({ stream, isCertain }) => [stream, isCertain]));
    const unread = outputs.filter((stream) => !read.has(stream));
    // A single extra stream is named, because "1 more" would take the same row.
    const named = unread.length > MAX_UNREAD_STREAMS + 1 ? unread.slice(0, MAX_UNREAD_STREAMS) : unread;
    const more = unread.length - named.length;
    const remarks = [
      ...(more > 0 ? [`${listed === "some" ? "over " : ""}${formatCount(more)} more`] : []),
      ...(listed === "unknown" ? ["its streams cannot be listed"] : []),
    ];
    return [
      ...[...read].map(([stream, isCertain]): Branch => ({ kind: "stream", name: stream, isUncertain: !isCertain })),
      ...named.map((stream): Branch => ({ kind: "stream", name: stream })),
      ...remarks.map((remark): Branch => ({ kind: "remark", name, remark })),
    ];
  }

  function childrenOf({ kind, name }: Branch): Branch[] {
    if (kind === "projection") return nodes.filter((node) => node.name === name).flatMap(outputsOf);
    if (kind !== "stream") return [];
    const readers = nodes.filter(({ inputs }) => inputs.includes(name));
    const groups = flow.groups.filter(({ stream }) => stream === name);
    return [
      ...readers.map((node): Branch => ({ kind: "projection", name: node.name })),
      ...groups.map(({ stream, group }): Branch => ({ kind: "group", name: group, stream })),
    ];
  }

  function addSubtree(branch: Branch, path: string, branches: string, indent: string): void {
    const { kind, name, stream, isUncertain } = branch;
    const id = `${kind} ${name}`;
    const key = `${path}\n${id}`;
    const children = isUncertain ? [] : childrenOf(branch);
    const isRepeat = drawn.has(id) && children.length > 0;
    const remark = isUncertain ? "perhaps" : isRepeat ? "see above" : branch.remark;
    rows.push({ key, branches, kind, name, stream, remark });
    if (isUncertain || isRepeat) return;
    drawn.add(id);
    children.forEach((child, index) => {
      const isLast = index === children.length - 1;
      const arrow = `${isLast ? "└" : "├"}${child.isUncertain ? "┄" : "─"}▶ `;
      addSubtree(child, key, indent + arrow, indent + (isLast ? "   " : "│  "));
    });
  }

  const inputs = [
    ...new Set([...nodes.flatMap((node) => node.inputs), ...flow.groups.map(({ stream }) => stream)]),
  ].sort();
  const isWritten = (input: string): boolean => edges.some(({ stream, isCertain }) => isCertain && stream === input);
  // Streams that a projection writes come second. They are still undrawn by then only if they are part of a cycle.
  for (const name of [...inputs.filter((input) => !isWritten(input)), ...inputs.filter(isWritten)]) {
    if (!drawn.has(`stream ${name}`)) addSubtree({ kind: "stream", name }, "", "", "");
  }
  for (const { name } of nodes)
    if (!drawn.has(`projection ${name}`)) addSubtree({ kind: "projection", name }, "", "", "");
  return rows;
}
