import { distance } from "fastest-levenshtein";

/** Returns the known name of which `name` is most likely a misspelling, or undefined if none is close enough. */
export function findSimilarName(name: string, known: string[]): string | undefined {
  const distanceTo = (candidate: string): number => distance(name.toLowerCase(), candidate.toLowerCase());
  const [best] = [...known].sort((a, b) => distanceTo(a) - distanceTo(b));
  return best && distanceTo(best) <= (name.length > 5 ? 2 : 1) ? best : undefined;
}
