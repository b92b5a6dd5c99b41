import { connectionText, parseConnection } from "../../model/connection/connection.ts";
import { EstuiError, messageOf } from "../../model/errors.ts";
import { displayPath } from "../../model/store-path.ts";
import { suggestion } from "../help.ts";
import { hideInErrors } from "../output/redact.ts";
import { type ContextsFile, changeContextsFile, readContextsFile, type SavedContext } from "./contexts-file.ts";
import { absolute, type Context } from "./target.ts";

/** Nothing that could be taken for a flag, a path with folders or a connection string. */
const NAME = /^[\p{L}\p{N}][\p{L}\p{M}\p{N}_.-]*$/u;

function savedAs({ contexts }: ContextsFile, name: string): SavedContext {
  const saved = Object.hasOwn(contexts, name) ? contexts[name] : undefined;
  if (saved) return saved;
  const names = Object.keys(contexts);
  const wayOut = (names.length > 0 && suggestion(name, names)) || " See estui context list.";
  throw new EstuiError("not-found", `There is no context "${name}".${wayOut}`);
}

export function contextNamed(name: string, file: ContextsFile = readContextsFile()): Context {
  const { url, db, readOnly = false, production = false } = savedAs(file, name);
  const context = { name, isReadOnly: readOnly, isProduction: production };
  if (db !== undefined && displayPath(db) !== db) hideInErrors(db);
  try {
    return url === undefined ? { db, context } : { connection: parseConnection(url), context };
  } catch (error) {
    throw new EstuiError(
      "invalid",
      `The context "${name}" is damaged; remove it and add it again. ${messageOf(error)}`,
    );
  }
}

export function listContexts(file: ContextsFile = readContextsFile()): Context[] {
  return Object.keys(file.contexts)
    .sort()
    .map((name) => contextNamed(name, file));
}

export async function saveContext({ context: { name, isReadOnly, isProduction }, ...place }: Context): Promise<void> {
  if (!NAME.test(name)) {
    throw new EstuiError("invalid", "A context's name is a letter or digit, and then any of those, dots, - and _.");
  }
  await changeContextsFile(({ contexts }) => {
    if (Object.hasOwn(contexts, name)) {
      throw new EstuiError(
        "name-taken",
        `There is a context "${name}" already. Remove it first, or choose another name.`,
      );
    }
    const { db, connection } = absolute(place);
    const target = connection ? { url: connectionText(connection) } : { db };
    contexts[name] = { ...target, readOnly: isReadOnly, production: isProduction };
  });
}

/** With no name, commands go back to the default store. */
export function makeCurrent(name: string | undefined): Promise<void> {
  return changeContextsFile((file) => {
    if (name !== undefined) contextNamed(name, file);
    file.current = name;
  });
}

export async function removeContext(name: string): Promise<{ wasCurrent: boolean }> {
  let wasCurrent = false;
  await changeContextsFile((file) => {
    savedAs(file, name);
    delete file.contexts[name];
    wasCurrent = file.current === name;
    if (wasCurrent) file.current = undefined;
  });
  return { wasCurrent };
}
