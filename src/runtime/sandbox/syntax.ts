// Parses a source with acorn, to explain syntax errors and to reject `import()`.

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

function tryParseModule(source: string): Node | undefined {
  try {
    return Parser.parse(source, AS_MODULE);
  } catch {
    return undefined;
  }
}

/** Returns a fault for the first import or export in the tree. */
function findModuleFault(tree: Node): RealmFault | undefined {
  let fault: RealmFault | undefined;
  const reject = (message: string) => (node: Node) => {
    fault ??= faultAt(node, message);
  };
  simple(tree, {
    ImportExpression: reject(CANNOT_IMPORT),
    ImportDeclaration: reject(CANNOT_IMPORT),
    ExportNamedDeclaration: reject(CANNOT_EXPORT),
    ExportDefaultDeclaration: reject(CANNOT_EXPORT),
    ExportAllDeclaration: reject(CANNOT_EXPORT),
  });
  return fault;
}

/** Finds the location of a syntax error. V8's error does not expose it, so the source is parsed again with acorn. */
function locateSyntaxError(source: string): Pick<RealmFault, "line" | "column"> {
  try {
    Parser.parse(source, AS_SCRIPT);
  } catch (error) {
    const { loc } = error as { loc?: { line: number; column: number } };
    if (loc) return { line: loc.line, column: loc.column + 1 };
  }
  return {};
}

/**
 * The TypeScript plugin accepts a type after any argument, as in `f(a: 1)`, although TypeScript does not. It parses
 * these as casts.
 */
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

/**
 * Builds the fault for a source that V8 rejected with `message`. It says so if the source is a module or TypeScript.
 */
export function toSyntaxFault(source: string, message: string): RealmFault {
  const moduleTree = tryParseModule(source);
  const moduleFault = moduleTree && findModuleFault(moduleTree);
  if (moduleFault) return moduleFault;
  const location = locateSyntaxError(source);
  if (moduleTree || location.line === undefined) return { message, ...location };
  return { message: isTypeScript(source) ? `${message}. ${IS_TYPESCRIPT}` : message, ...location };
}

/**
 * Returns a fault if the source contains `import()`. That must be caught before the source runs, because Node would
 * reject the call with an error object from outside the vm context.
 */
export function findImportFault(source: string): RealmFault | undefined {
  // A keyword cannot be written with escapes, so a source without these letters has no import.
  if (!source.includes("import")) return undefined;
  try {
    return findModuleFault(Parser.parse(source, AS_SCRIPT));
  } catch {
    return toSyntaxFault(source, "The source cannot be checked for import()");
  }
}
