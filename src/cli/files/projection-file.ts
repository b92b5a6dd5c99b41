import { LIMITS } from "../../model/limits.ts";
import { about } from "../../ops/about.ts";
import { readText } from "../../ops/import/text-file.ts";
import type { Flags } from "../flags/flags.ts";
import { inputFile } from "./input-files.ts";

export interface ProjectionFile {
  source: string;
  warnings: string[];
}

/** A system projection's source is a rule and no JavaScript, so only the backend can judge it. */
export async function readRuleFile(path: string): Promise<ProjectionFile> {
  return { source: await readText(inputFile(path), LIMITS.sourceBytes), warnings: [] };
}

/** Reads a projection and compiles it, so that a broken one is refused before any store is opened. */
export async function readProjectionFile(path: string, flags: Flags): Promise<ProjectionFile> {
  const file = inputFile(path);
  const source = await readText(file, LIMITS.sourceBytes);
  const { checkSource } = await import("../../ops/projections/check-source.ts");
  try {
    return { source, ...(await checkSource(source, flags.engine.dialect)) };
  } catch (error) {
    throw about(file.name, error);
  }
}
