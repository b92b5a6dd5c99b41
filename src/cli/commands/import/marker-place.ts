import { createHash } from "node:crypto";
import { existsSync, realpathSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { authorityOf } from "../../../model/connection/addresses.ts";
import type { ReadingOptions } from "../../../ops/import/reading-options.ts";
import type { TextFile } from "../../../ops/import/text-file.ts";
import { givenReadingFlags } from "../../flags/reading-flags.ts";
import { FOLDERS, type Target } from "../../targets/target.ts";
import type { MarkerPlace } from "./import-marker.ts";

const DIGEST_LENGTH = 20;

function digestOf(value: unknown): string {
  return createHash("sha256").update(JSON.stringify(value)).digest("hex").slice(0, DIGEST_LENGTH);
}

async function contentDigest(file: TextFile): Promise<string> {
  // It has only to tell a user's files apart, and without help from the processor SHA-256 takes twice as long.
  const hash = createHash("sha1");
  for await (const chunk of file.open()) hash.update(chunk);
  return hash.digest("hex");
}

/**
 * An import is known by the content of its files, so it may be continued from a pipe or under another name. A store's
 * markers are beside it, where any user or container that has the store finds them. Undefined for a store in memory.
 */
export async function markerPlace(
  { db, connection }: Target,
  files: TextFile[],
  options: ReadingOptions,
): Promise<MarkerPlace | undefined> {
  const contents: string[] = [];
  for (const file of files) contents.push(await contentDigest(file));
  const digest = digestOf([contents, givenReadingFlags(options)]);
  if (connection) {
    const target = digestOf(connection.hosts.map(authorityOf).sort());
    return { folder: join(FOLDERS.data, "imports"), prefix: `${digest}-`, target };
  }
  if (!existsSync(db)) return undefined;
  const store = realpathSync(db);
  return { folder: dirname(store), prefix: `${basename(store)}-import-${digest}-`, target: "store" };
}
