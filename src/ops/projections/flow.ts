// Builds the graph of data flow between projections: which of them read the streams that others write. Groups are
// its leaves, because nothing is known about what their consumers write.

import { mapConcurrently } from "../../model/async/map-concurrently.ts";
import type { Backend } from "../../model/backend.ts";
import { inputsOf } from "../../model/projections/definition.ts";
import { isSystemProjection, type ProjectionStatus } from "../../model/projections/projection-status.ts";
import { indexingProjectionOf } from "../../model/projections/stale-index.ts";
import { ALL, CATEGORY_PREFIX, isIndexStream, isSystemStream } from "../../model/streams/stream-names.ts";
import type { SubscriptionId } from "../../model/subscriptions/subscription-id.ts";
import { findStream } from "../streams/find-stream.ts";
import { unlessUnavailable } from "../unless-unavailable.ts";
import { mayWriteUserStreams } from "./upstream.ts";

/** A projection, with the streams that it reads and writes. */
export interface FlowNode {
  name: string;
  inputs: string[];
  /** The streams that the projection has emitted to, sorted by name and limited to `MAX_OUTPUTS`. */
  outputs: string[];
  /** How complete `outputs` is: `some` if it was cut at the limit, and `unknown` if the backend cannot list them. */
  listed: "all" | "some" | "unknown";
}

/** The output of the projection `from` reaches the projection `to` through `stream`, which is an input of `to`. */
export interface FlowEdge {
  from: string;
  to: string;
  stream: string;
  /** False if the edge is possible but the stream names do not prove it. */
  isCertain: boolean;
}

/** A persistent subscription, with the projections whose output reaches its stream. */
export interface FlowGroup extends SubscriptionId {
  writers: Omit<FlowEdge, "to">[];
}

export interface Flow {
  nodes: FlowNode[];
  edges: FlowEdge[];
  groups: FlowGroup[];
}

const MAX_OUTPUTS = 500;

async function loadNode({ projections }: Backend, { name, input }: ProjectionStatus): Promise<FlowNode> {
  if (isSystemProjection(name)) return { name, inputs: [], outputs: [], listed: "unknown" };
  const definition = input ? undefined : await unlessUnavailable(projections.definition(name));
  const inputs = input?.streams ?? (definition ? inputsOf(definition).map(({ stream }) => stream) : []);
  const emitted = await unlessUnavailable(projections.emitted(name, { count: MAX_OUTPUTS }));
  const outputs = emitted?.map(({ stream }) => stream) ?? [];
  return { name, inputs, outputs, listed: !emitted ? "unknown" : outputs.length < MAX_OUTPUTS ? "all" : "some" };
}

/**
 * Checks whether `$all` or an index stream includes a projection's output. Returns true if it does, false if it only
 * may, and undefined if it does not.
 */
function includesOutputOf(node: FlowNode, stream: string, mayWriteMore: boolean): boolean | undefined {
  if (isSystemProjection(node.name)) return indexingProjectionOf(stream) === node.name || undefined;
  const written = node.outputs.filter((output) => !isSystemStream(output));
  const category = stream.startsWith(CATEGORY_PREFIX) ? `${stream.slice(CATEGORY_PREFIX.length)}-` : undefined;
  if (written.some((output) => stream === ALL || (category !== undefined && output.startsWith(category)))) return true;
  if (node.listed === "all") return category === undefined && written.length > 0 ? false : undefined;
  return mayWriteMore ? false : undefined;
}

const spansStreams = (stream: string): boolean => stream === ALL || isIndexStream(stream);

/** Returns the projections that may write user streams other than their listed outputs. */
async function findOpenWriters({ projections }: Backend, nodes: FlowNode[]): Promise<FlowNode[]> {
  const areOpen = await mapConcurrently(
    nodes,
    async ({ name, listed }) => listed !== "all" && mayWriteUserStreams(projections, name),
  );
  return nodes.filter((_, index) => areOpen[index]);
}

async function findWriters(
  backend: Backend,
  nodes: FlowNode[],
  openWriters: FlowNode[],
  stream: string,
): Promise<Omit<FlowEdge, "to">[]> {
  if (spansStreams(stream)) {
    return nodes.flatMap((node) => {
      const isCertain = includesOutputOf(node, stream, openWriters.includes(node));
      return isCertain === undefined ? [] : [{ from: node.name, stream, isCertain }];
    });
  }
  const found = await unlessUnavailable(findStream(backend.streams, stream));
  const owner = typeof found === "object" ? found.owner : undefined;
  return nodes
    .filter(({ name, outputs }) => name === owner || outputs.includes(stream))
    .map(({ name }) => ({ from: name, stream, isCertain: true }));
}

/**
 * Loads the graph for all projections and the given groups. It is based on the streams that exist, whereas
 * `withPossibleUpstream` also counts those that may be written later.
 */
export async function flowOf(backend: Backend, groups: readonly SubscriptionId[] = []): Promise<Flow> {
  const nodes = await mapConcurrently(await backend.projections.list(), (status) => loadNode(backend, status));
  const edges: FlowEdge[] = [];
  const flowGroups: FlowGroup[] = [];
  const streams = [...new Set([...nodes.flatMap(({ inputs }) => inputs), ...groups.map(({ stream }) => stream)])];
  const openWriters = streams.some(spansStreams) ? await findOpenWriters(backend, nodes) : [];
  const writersByStream = await mapConcurrently(streams, (stream) => findWriters(backend, nodes, openWriters, stream));
  for (const [index, stream] of streams.entries()) {
    const writers = writersByStream[index] ?? [];
    for (const { name: to } of nodes.filter(({ inputs }) => inputs.includes(stream))) {
      edges.push(...writers.filter(({ from, isCertain }) => isCertain || from !== to).map((edge) => ({ ...edge, to })));
    }
    for (const { group } of groups.filter((id) => id.stream === stream)) flowGroups.push({ stream, group, writers });
  }
  return { nodes, edges, groups: flowGroups };
}

/** Returns the other projections whose output is known to reach this one, directly or indirectly. */
export async function findKnownUpstream(backend: Backend, name: string): Promise<Set<string>> {
  const edges = (await flowOf(backend)).edges.filter(({ isCertain }) => isCertain);
  const reached = new Set([name]);
  for (const downstream of reached) for (const { from, to } of edges) if (to === downstream) reached.add(from);
  reached.delete(name);
  return reached;
}

/**
 * Returns the other projections that the output of the named ones reaches, directly or indirectly, nearest first.
 * Uncertain edges are followed too.
 */
export async function downstreamOf(backend: Backend, names: string[]): Promise<string[]> {
  const { edges } = await flowOf(backend);
  const reached = new Set(names);
  for (const name of reached) for (const { from, to } of edges) if (from === name) reached.add(to);
  return [...reached].filter((name) => !names.includes(name));
}
