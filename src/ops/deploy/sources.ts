import { inputsOf, type ProjectionDefinition } from "../../model/projections/definition.ts";

/** Git and editors change line endings, byte-order marks and closing blank lines, and JavaScript ignores them. */
export function isSameText(one: string, other: string): boolean {
  const plain = (text: string): string =>
    text
      .replace(/\r\n?/g, "\n")
      .replace(/^\uFEFF+/gm, "")
      .trimEnd();
  return plain(one) === plain(other);
}

/** Why the position or the state that one source left means nothing to the other. */
export function resetReasonOf(old: ProjectionDefinition, next: ProjectionDefinition): string | undefined {
  const streamsOf = (definition: ProjectionDefinition): string[] =>
    inputsOf(definition)
      .map(({ stream }) => stream)
      .sort();
  const [before, after] = [streamsOf(old), streamsOf(next)];
  if (JSON.stringify(before) !== JSON.stringify(after)) {
    return `its input changes from ${before.join(", ")} to ${after.join(", ")}`;
  }
  if (old.partitioning !== next.partitioning) return "its partitioning changes";
  return old.hasSharedState === next.hasSharedState ? undefined : "it gains or loses shared state";
}
