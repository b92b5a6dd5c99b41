import { type ParseError, printParseErrorCode } from "jsonc-parser";

/** Describes a JSON syntax error in words, such as "comma expected". */
export function describeSyntaxError({ error }: ParseError): string {
  return printParseErrorCode(error)
    .replace(/\B[A-Z]/g, " $&")
    .toLowerCase();
}
