import { tsPlugin } from "@sveltejs/acorn-typescript";
import { type Node, type Options, Parser } from "acorn";
import { simple } from "acorn-walk";
import { CANNOT_EXPORT, CANNOT_IMPORT, IS_TYPESCRIPT } from "../plain-script.ts";
import type { RealmFault } from "../protocol.ts";

const AS_SCRIPT: Options = { ecmaVersion: "latest", locations: true, allowHashBang: true };
const AS_MODULE: Options = { ...AS_SCRIPT, sourceType: "module" };

function faultAt(node: Node, message: string): RealmFault {
  const { line, column } = (node.loc as NonNullable<Node["loc"]>).start;
  return { message, line, column: column + 1 };
}

function treeAsModule(source: string): Node | undefined {
  try {
    return Parser.parse(source, AS_MODULE);
  } catch {
    return undefined;
  }
}

/** The first use of something that only a module has. */
function moduleFault(tree: Node): RealmFault | undefined {
  let fault: RealmFault | undefined;
  const refuse = (message: string) => (node: Node) => {
    fault ??= faultAt(node, message);
  };
  simple(tree, {
    ImportExpression: refuse(CANNOT_IMPORT),
    ImportDeclaration: refuse(CANNOT_IMPORT),
    ExportNamedDeclaration: refuse(CANNOT_EXPORT),
    ExportDefaultDeclaration: refuse(CANNOT_EXPORT),
    ExportAllDeclaration: refuse(CANNOT_EXPORT),
  });
  return fault;
}

/** Where a source stops being valid JavaScript. V8 keeps the place to itself, so a second parser finds it. */
function placeOfError(source: string): Pick<RealmFault, "line" | "column"> {
  try {
    Parser.parse(source, AS_SCRIPT);
  } catch (error) {
    const { loc } = error as { loc?: { line: number; column: number } };
    if (loc) return { line: loc.line, column: loc.column + 1 };
  }
  return {};
}

/** The parser lets a type follow any argument, as in `f(a: 1)`, though TypeScript does not. It marks these as casts. */
function hasStrayType(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return false;
  return (value as Node).type === "TSTypeCastExpression" || Object.values(value).some(hasStrayType);
}

function isTypeScript(source: string): boolean {
  const parser = Parser.extend(tsPlugin());
  return [AS_MODULE, AS_SCRIPT].some((options) => {
    try {
      return !hasStrayType(parser.parse(source, options));
    } catch {
      return false;
    }
  });
}

/** For a source that V8 refuses with `message`. One that is a valid module, or valid TypeScript, is told so. */
export function syntaxFault(source: string, message: string): RealmFault {
  const asModule = treeAsModule(source);
  const refusal = asModule && moduleFault(asModule);
  if (refusal) return refusal;
  const place = placeOfError(source);
  if (asModule || place.line === undefined) return { message, ...place };
  return { message: isTypeScript(source) ? `${message}. ${IS_TYPESCRIPT}` : message, ...place };
}

/** A refused `import()` would hand the source an error of the host's realm. */
export function importFault(source: string): RealmFault | undefined {
  // A keyword cannot be written with escapes, so a source without these letters has no import.
  if (!source.includes("import")) return undefined;
  try {
    return moduleFault(Parser.parse(source, AS_SCRIPT));
  } catch {
    return syntaxFault(source, "The source cannot be checked for import()");
  }
}
