import { createHash } from "node:crypto";
import { existsSync, realpathSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { authorityOf } from "../../../model/connection/addresses.ts";
import type { ReadingOptions } from "../../../ops/import/reading-options.ts";
import type { TextFile } from "../../../ops/import/text-file.ts";
import { listPassedReadingFlags } from "../../flags/reading-flags.ts";
import { type Target, USER_FOLDERS } from "../../targets/target.ts";
import type { MarkerLocation } from "./import-marker.ts";

const DIGEST_LENGTH = 20;

function digestOf(value: unknown): string {
  return createHash("sha256").update(JSON.stringify(value)).digest("hex").slice(0, DIGEST_LENGTH);
}

async function hashContent(file: TextFile): Promise<string> {
  // SHA-1 is enough to distinguish a user's files, and SHA-256 takes twice as long without hardware support.
  const hash = createHash("sha1");
  for await (const chunk of file.open()) hash.update(chunk);
  return hash.digest("hex");
}

/**
 * Returns where the markers of this import are kept, or undefined for an in-memory store. An import is identified by
 * the content of its files, so it can be resumed from a pipe or from a renamed file. The markers for a store file are
 * kept beside it, where any user or container with access to the store finds them.
 */
export async function findMarkerLocation(
  { db, connection }: Target,
  files: TextFile[],
  options: ReadingOptions,
): Promise<MarkerLocation | undefined> {
  const contentHashes: string[] = [];
  for (const file of files) contentHashes.push(await hashContent(file));
  const digest = digestOf([contentHashes, listPassedReadingFlags(options)]);
  if (connection) {
    const target = digestOf(connection.hosts.map(authorityOf).sort());
    return { folder: join(USER_FOLDERS.data, "imports"), prefix: `${digest}-`, target };
  }
  if (!existsSync(db)) return undefined;
  const store = realpathSync(db);
  return { folder: dirname(store), prefix: `${basename(store)}-import-${digest}-`, target: "store" };
}
