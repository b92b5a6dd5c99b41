import jsTokens from "js-tokens";
import { inputsOf, type ProjectionDefinition } from "../../model/definition.ts";
import type { Dialect } from "../../model/dialect.ts";
import { type Compiled, compile } from "../../runtime/compile.ts";
import { SandboxPool } from "../../runtime/sandbox-pool.ts";
import { asBadSource } from "../check-source.ts";

export type Compile = (source: string) => Promise<Compiled>;

const EMITTERS = ["emit", "linkTo", "linkStreamTo", "copyTo"];

/** One sandbox for all the sources, as starting it takes longer than compiling. */
export async function withCompiler<Result>(
  dialect: Dialect | undefined,
  work: (compile: Compile) => Promise<Result>,
): Promise<Result> {
  const pool = new SandboxPool(1);
  try {
    return await work((source) => compile(pool, source, dialect).catch((error) => Promise.reject(asBadSource(error))));
  } finally {
    await pool.close();
  }
}

/** Git and editors change line endings, byte-order marks and closing blank lines, and JavaScript ignores them. */
export function isSameText(one: string, other: string): boolean {
  const plain = (text: string): string =>
    text
      .replace(/\r\n?/g, "\n")
      .replace(/^\uFEFF+/gm, "")
      .trimEnd();
  return plain(one) === plain(other);
}

export function callsEmit(source: string): boolean {
  const words = [...jsTokens(source)].filter(({ type }) => !/Comment|WhiteSpace|LineTerminator/.test(type));
  return words.some(
    ({ value }, at) => EMITTERS.includes(value) && words[at + 1]?.value === "(" && words[at - 1]?.value !== ".",
  );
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
