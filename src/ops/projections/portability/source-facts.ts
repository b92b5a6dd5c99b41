import { type AnyNode, type CallExpression, type MemberExpression, type Node, type Program, parse } from "acorn";
import { ancestor } from "acorn-walk";
import { EMITTERS } from "../calls-emit.ts";
import { usesLocalTime } from "./local-time.ts";
import { newerBuiltInAt } from "./newer-built-ins.ts";
import { boundNames, nameOf, type StaticText, staticTextOf } from "./syntax.ts";

/** A call of `emit`, `linkTo`, `linkStreamTo` or `copyTo`. */
export interface EmitCall {
  callee: string;
  line: number;
  /** As much of its stream's name as is written out in the source. */
  stream: StaticText;
  /** Whether it is written inside `$deleted`, `transformBy` or `filterBy`. */
  isOutsideEventHandler: boolean;
  /** For a link: `plain` when every value is written out and needs no escape in JSON. */
  metadata: "none" | "plain" | "any";
}

/** A name that the source gives a value outside any function. */
export interface GlobalName {
  name: string;
  line: number;
  kind: "function" | "lexical" | "assignment";
}

/** What is known about a source from its syntax tree, without running it. */
export interface SourceFacts {
  globals: GlobalName[];
  emits: EmitCall[];
  /** The first line that works with dates in the local time zone. */
  localTimeLine?: number;
  /** The first use of a built-in that a server's interpreter lacks. */
  newerBuiltIn?: { name: string; line: number };
  reordersEvents: boolean;
  /** The first line that calls `transformBy` or `filterBy`. */
  transformLine?: number;
  /** The first line that reads the `category` of a handler's event. */
  categoryLine?: number;
}

const lineOf = (node: Node): number => node.loc?.start.line ?? 0;

function isFunction({ type }: AnyNode): boolean {
  return type === "FunctionDeclaration" || type === "FunctionExpression" || type === "ArrowFunctionExpression";
}

function isTransformCall({ callee }: CallExpression): boolean {
  return callee.type === "MemberExpression" && /^(transformBy|filterBy)$/.test(nameOf(callee.property) ?? "");
}

/** Whether this is `NAME.category`, where NAME is the last parameter of a function around it, as an event is. */
function readsEventCategory({ object, property }: MemberExpression, ancestors: AnyNode[]): boolean {
  if (nameOf(property) !== "category" || object.type !== "Identifier") return false;
  return ancestors.some((outer) => {
    const last = "params" in outer ? outer.params.at(-1) : undefined;
    return last?.type === "Identifier" && last.name === object.name;
  });
}

function isDeleteOrTransform(node: AnyNode, inner: AnyNode | undefined): boolean {
  if (node.type === "Property") return nameOf(node.key) === "$deleted";
  return node.type === "CallExpression" && inner !== node.callee && isTransformCall(node);
}

function metadataOf({ arguments: [, , metadata] }: CallExpression): EmitCall["metadata"] {
  if (!metadata) return "none";
  const isPlain = (member: AnyNode): boolean =>
    member.type === "Property" && member.value.type === "Literal" && !/["\\\p{Cc}]/u.test(String(member.value.value));
  return metadata.type === "ObjectExpression" && metadata.properties.every(isPlain) ? "plain" : "any";
}

function constantsOf(program: Program): Map<string, StaticText> {
  const constants = new Map<string, StaticText>();
  for (const statement of program.body) {
    if (statement.type !== "VariableDeclaration") continue;
    for (const { id, init } of statement.declarations)
      if (id.type === "Identifier" && init) constants.set(id.name, staticTextOf(init, constants));
  }
  return constants;
}

function factsOf(program: Program): SourceFacts {
  const facts: SourceFacts = { globals: [], emits: [], reordersEvents: false };
  const constants = constantsOf(program);
  const addGlobal = (id: AnyNode | null | undefined, kind: GlobalName["kind"]): void => {
    for (const name of boundNames(id)) facts.globals.push({ name: name.name, line: lineOf(name), kind });
  };
  const recordLocalTime = (node: AnyNode): void => {
    if (usesLocalTime(node)) facts.localTimeLine = Math.min(facts.localTimeLine ?? Infinity, lineOf(node));
  };
  const recordNewerBuiltIn = (node: AnyNode): void => {
    const name = newerBuiltInAt(node);
    if (name !== undefined) facts.newerBuiltIn ??= { name, line: lineOf(node) };
  };
  // Each list of ancestors ends with the node itself.
  ancestor(program, {
    FunctionDeclaration(node, _, ancestors) {
      // Outside strict mode, a function in a block is also assigned to the global name.
      if (!ancestors.slice(0, -1).some(isFunction))
        addGlobal(node.id, ancestors.length === 2 ? "function" : "assignment");
    },
    ClassDeclaration: (node, _, ancestors) => ancestors.length === 2 && addGlobal(node.id, "lexical"),
    VariableDeclaration({ kind, declarations }, _, ancestors) {
      for (const { id, init } of declarations) {
        if (kind !== "var" && ancestors.length === 2) addGlobal(id, "lexical");
        else if (kind === "var" && init && !ancestors.some(isFunction)) addGlobal(id, "assignment");
      }
    },
    AssignmentExpression: (node, _, ancestors) => !ancestors.some(isFunction) && addGlobal(node.left, "assignment"),
    Property({ key }) {
      facts.reordersEvents ||= nameOf(key)?.toLowerCase() === "reorderevents";
    },
    Identifier: recordNewerBuiltIn,
    MemberExpression(node, _, ancestors) {
      recordNewerBuiltIn(node);
      if (readsEventCategory(node, ancestors)) facts.categoryLine ??= lineOf(node);
    },
    NewExpression: recordLocalTime,
    CallExpression(node, _, ancestors) {
      recordLocalTime(node);
      // A chain of calls starts on the line of its first one, so the end of the name is used.
      if (isTransformCall(node)) facts.transformLine ??= node.callee.loc?.end.line;
      const [stream] = node.arguments;
      if (node.callee.type !== "Identifier" || !EMITTERS.includes(node.callee.name) || !stream) return;
      facts.emits.push({
        callee: node.callee.name,
        line: lineOf(node),
        stream: staticTextOf(stream, constants),
        isOutsideEventHandler: ancestors.some((outer, depth) => isDeleteOrTransform(outer, ancestors[depth + 1])),
        metadata: node.callee.name === "emit" ? "none" : metadataOf(node),
      });
    },
  });
  if (facts.globals.some(({ name }) => name === facts.newerBuiltIn?.name)) facts.newerBuiltIn = undefined;
  return facts;
}

/** Returns empty facts for a source that does not parse, because loading it reports the error better. */
export function sourceFactsOf(source: string): SourceFacts {
  try {
    return factsOf(parse(source, { ecmaVersion: "latest", locations: true, allowHashBang: true }));
  } catch (error) {
    // The walk is recursive, so a very deep expression overflows the stack.
    if (!(error instanceof SyntaxError || error instanceof RangeError)) throw error;
    return { globals: [], emits: [], reordersEvents: false };
  }
}
