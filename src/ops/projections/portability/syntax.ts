import type { AnyNode, Identifier } from "acorn";

/** How a string expression starts, and whether that is all of it. */
export interface StaticText {
  text: string;
  isWhole: boolean;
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
  if (node.type === "Literal" && typeof node.value === "string") return { text: node.value, isWhole: true };
  if (node.type === "TemplateLiteral")
    return { text: node.quasis[0]?.value.cooked ?? "", isWhole: node.expressions.length === 0 };
  if (node.type === "BinaryExpression" && node.operator === "+") {
    const left = staticTextOf(node.left, constants);
    if (!left.isWhole) return left;
    const right = staticTextOf(node.right, constants);
    return { text: left.text + right.text, isWhole: right.isWhole };
  }
  return (node.type === "Identifier" && constants.get(node.name)) || { text: "", isWhole: false };
}
