import { type ParseError, printParseErrorCode } from "jsonc-parser";

/** Such as "comma expected". */
export function syntaxReason({ error }: ParseError): string {
  return printParseErrorCode(error)
    .replace(/\B[A-Z]/g, " $&")
    .toLowerCase();
}
