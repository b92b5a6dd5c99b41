import { withoutOptions } from "./connection.ts";

/** The first group of each pattern is replaced. A password may hold any character, so they take too much if in doubt. */
const PASSWORD_PLACES: { pattern: RegExp; replacement: string }[] = [
  // --password=secret
  { pattern: /^--?[\w-]*pass[\w-]*(=.+)/is, replacement: "=***" },
  // DefaultUserCredentials=admin:secret
  { pattern: /(?:^|[;/"'=])[\w ]*(?:credentials|password)\s*(=.+)/is, replacement: "=***" },
  // admin:secret@host, also with no scheme or a misspelt one, since those are the strings that end up in errors.
  { pattern: /(?:(?:^|[/=])[\w.%+@$-]*(?!:\/\/)|:\/+[^:]*)(:.+@)/s, replacement: ":***@" },
];

/** `text` with every password that `given` holds replaced by stars. `given` is an argument, a variable or a path. */
export function hidePasswordsOf(given: string, text: string): string {
  let [source, hidden] = [withoutOptions(given), text];
  for (const { pattern, replacement } of PASSWORD_PLACES) {
    const found = pattern.exec(source)?.[1];
    if (found === undefined) continue;
    source = source.replaceAll(found, replacement);
    hidden = hidden.replaceAll(found, replacement);
  }
  return hidden;
}
