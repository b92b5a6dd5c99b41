import type { AnyNode, Identifier } from "acorn";

/** The start of a string expression that is known without running it, and whether that is the whole string. */
export interface StaticText {
  text: string;
  isComplete: boolean;
}

/** The name of a property, whether it is written as a word or as a string. */
export function nameOf(node: AnyNode): string | undefined {
  return node.type === "Identifier" ? node.name : node.type === "Literal" ? String(node.value) : undefined;
}

/** The names that a declaration or an assignment gives values to, as in `log` and `{ log, a: [b] }`. */
export function boundNames(pattern: AnyNode | null | undefined): Identifier[] {
  switch (pattern?.type) {
    case "Identifier":
      return [pattern];
    case "ObjectPattern":
      return pattern.properties.flatMap(boundNames);
    case "ArrayPattern":
      return pattern.elements.flatMap(boundNames);
    case "Property":
      return boundNames(pattern.value);
    case "AssignmentPattern":
      return boundNames(pattern.left);
    case "RestElement":
      return boundNames(pattern.argument);
    default:
      return [];
  }
}

export function staticTextOf(node: AnyNode, constants: ReadonlyMap<string, StaticText> = new Map()): StaticText {
  if (node.type === "Literal" && typeof node.value === "string") return { text: node.value, isComplete: true };
  if (node.type === "TemplateLiteral")
    return { text: node.quasis[0]?.value.cooked ?? "", isComplete: node.expressions.length === 0 };
  if (node.type === "BinaryExpression" && node.operator === "+") {
    const left = staticTextOf(node.left, constants);
    if (!left.isComplete) return left;
    const right = staticTextOf(node.right, constants);
    return { text: left.text + right.text, isComplete: right.isComplete };
  }
  return (node.type === "Identifier" && constants.get(node.name)) || { text: "", isComplete: false };
}
