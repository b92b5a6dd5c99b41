import { inputsOf, type ProjectionDefinition } from "../../model/projections/definition.ts";

/**
 * Compares two texts, ignoring line endings, byte-order marks and trailing white space. Git and editors change these,
 * and they make no difference to JavaScript.
 */
export function isEquivalentText(one: string, other: string): boolean {
  const normalize = (text: string): string =>
    text
      .replace(/\r\n?/g, "\n")
      .replace(/^\uFEFF+/gm, "")
      .trimEnd();
  return normalize(one) === normalize(other);
}

/** Describes the change, if any, that makes the old definition's position or state unusable for the new definition. */
export function findIncompatibleChange(old: ProjectionDefinition, next: ProjectionDefinition): string | undefined {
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
