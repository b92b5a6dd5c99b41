import { LIMITS } from "../../model/limits.ts";
import { readText } from "../../ops/import/text-file.ts";
import { prefixError } from "../../ops/prefix-error.ts";
import type { Flags } from "../flags/flags.ts";
import { toInputFile } from "./input-files.ts";

export interface ProjectionFile {
  source: string;
  warnings: string[];
}

/** Reads the source of a system projection. That is a rule and not JavaScript, so only the backend can validate it. */
export async function readRuleFile(path: string): Promise<ProjectionFile> {
  return { source: await readText(toInputFile(path), LIMITS.sourceBytes), warnings: [] };
}

/** Reads and compiles a projection's source, so that an invalid source is rejected before any store is opened. */
export async function readProjectionFile(path: string, flags: Flags): Promise<ProjectionFile> {
  const file = toInputFile(path);
  const source = await readText(file, LIMITS.sourceBytes);
  const { checkSource } = await import("../../ops/projections/check-source.ts");
  try {
    return { source, ...(await checkSource(source, flags.engine.dialect)) };
  } catch (error) {
    throw prefixError(file.name, error);
  }
}
