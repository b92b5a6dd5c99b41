import { withoutOptions } from "./connection.ts";

/**
 * The first group of each pattern is replaced. A password may contain any character, so when in doubt the patterns
 * match too much rather than too little.
 */
const PASSWORD_PATTERNS: { pattern: RegExp; replacement: string }[] = [
  // --password=secret
  { pattern: /^--?[\w-]*pass[\w-]*(=.+)/is, replacement: "=***" },
  // DefaultUserCredentials=admin:secret
  { pattern: /(?:^|[;/"'=])[\w ]*(?:credentials|password)\s*(=.+)/is, replacement: "=***" },
  // admin:secret@host. The scheme may be missing or misspelt, since those are the strings that end up in errors.
  { pattern: /(?:(?:^|[/=])[\w.%+@$-]*(?!:\/\/)|:\/+[^:]*)(:.+@)/s, replacement: ":***@" },
];

/** Finds the passwords in `input` (an argument, a variable or a path), and replaces them with `***` in `text`. */
export function hidePasswordsOf(input: string, text: string): string {
  let [source, hidden] = [withoutOptions(input), text];
  for (const { pattern, replacement } of PASSWORD_PATTERNS) {
    const found = pattern.exec(source)?.[1];
    if (found === undefined) continue;
    source = source.replaceAll(found, replacement);
    hidden = hidden.replaceAll(found, replacement);
  }
  return hidden;
}
