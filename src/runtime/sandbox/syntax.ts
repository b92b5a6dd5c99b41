import { type Node, parse } from "acorn";
import { simple } from "acorn-walk";
import type { RealmFault } from "../protocol.ts";

function treeOf(source: string): Node {
  return parse(source, { ecmaVersion: "latest", locations: true, allowHashBang: true });
}

/** V8 tells what is wrong with a source but keeps the place to itself, so a second parser finds it. */
export function syntaxFault(source: string, message: string): RealmFault {
  try {
    treeOf(source);
  } catch (error) {
    const { loc } = error as { loc?: { line: number; column: number } };
    if (loc) return { message, line: loc.line, column: loc.column + 1 };
  }
  return { message };
}

/** A refused `import()` would hand the source an error of the host's realm. */
export function importFault(source: string): RealmFault | undefined {
  // A keyword cannot be written with escapes, so a source without these letters has no import.
  if (!source.includes("import")) return undefined;
  let found: Node | undefined;
  try {
    simple(treeOf(source), {
      ImportExpression(node) {
        found ??= node;
      },
    });
  } catch {
    return syntaxFault(source, "The source cannot be checked for import()");
  }
  if (!found) return undefined;
  const { line, column } = (found.loc as NonNullable<Node["loc"]>).start;
  return { message: "A projection cannot import anything. Bundle what it needs into it", line, column: column + 1 };
}
