import { type Connection, connectionText, parseConnection } from "../../model/connection/connection.ts";
import { EstuiError, messageOf } from "../../model/errors.ts";
import { displayPath } from "../../model/store-path.ts";
import { formatSuggestion } from "../help.ts";
import { redactInErrors } from "../output/redact.ts";
import { type ContextsFile, changeContextsFile, readContextsFile, type SavedContext } from "./contexts-file.ts";
import { type ContextTarget, withAbsolutePaths } from "./target.ts";

/** A context's name must not look like a flag, a path with folders or a connection string. */
const NAME_PATTERN = /^[\p{L}\p{N}][\p{L}\p{M}\p{N}_.-]*$/u;

function requireSavedContext({ contexts }: ContextsFile, name: string): SavedContext {
  const saved = Object.hasOwn(contexts, name) ? contexts[name] : undefined;
  if (saved) return saved;
  const names = Object.keys(contexts);
  const remedy = (names.length > 0 && formatSuggestion(name, names)) || " See estui context list.";
  throw new EstuiError("not-found", `There is no context "${name}".${remedy}`);
}

export function loadContext(name: string, file: ContextsFile = readContextsFile()): ContextTarget {
  const {
    url,
    db,
    readOnly = false,
    production = false,
    tokenCommand,
    sendCredentialsWithoutTls,
  } = requireSavedContext(file, name);
  const context = { name, isReadOnly: readOnly, isProduction: production, tokenCommand };
  if (db !== undefined && displayPath(db) !== db) redactInErrors(db);
  try {
    return url === undefined
      ? { db, context }
      : { connection: { sendCredentialsWithoutTls, ...parseConnection(url) }, context };
  } catch (error) {
    throw new EstuiError(
      "invalid",
      `The context "${name}" is damaged; remove it and add it again. ${messageOf(error)}`,
    );
  }
}

export function listContexts(file: ContextsFile = readContextsFile()): ContextTarget[] {
  return Object.keys(file.contexts)
    .sort()
    .map((name) => loadContext(name, file));
}

function toSavedServer({ sendCredentialsWithoutTls, ...connection }: Connection): SavedContext {
  return { url: connectionText(connection), sendCredentialsWithoutTls };
}

export async function saveContext({
  context: { name, isReadOnly, isProduction, tokenCommand },
  ...address
}: ContextTarget): Promise<void> {
  if (!NAME_PATTERN.test(name)) {
    throw new EstuiError("invalid", "A context's name is a letter or digit, and then any of those, dots, - and _.");
  }
  await changeContextsFile(({ contexts }) => {
    if (Object.hasOwn(contexts, name)) {
      throw new EstuiError(
        "name-taken",
        `There is a context "${name}" already. Remove it first, or choose another name.`,
      );
    }
    const { db, connection } = withAbsolutePaths(address);
    const target = connection ? toSavedServer(connection) : { db };
    contexts[name] = { ...target, readOnly: isReadOnly, production: isProduction, tokenCommand };
  });
}

/** Sets the context that commands use by default. With no name, they use the default store. */
export function setCurrentContext(name: string | undefined): Promise<void> {
  return changeContextsFile((file) => {
    if (name !== undefined) loadContext(name, file);
    file.current = name;
  });
}

export async function removeContext(name: string): Promise<{ wasCurrent: boolean }> {
  let wasCurrent = false;
  await changeContextsFile((file) => {
    requireSavedContext(file, name);
    delete file.contexts[name];
    wasCurrent = file.current === name;
    if (wasCurrent) file.current = undefined;
  });
  return { wasCurrent };
}
