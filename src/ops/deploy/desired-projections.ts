import { EstuiError } from "../../model/errors.ts";
import { isSystemProjection } from "../../model/projections/projection-status.ts";
import { ALL } from "../../model/streams/stream-names.ts";
import type { Compiled } from "../../runtime/compile.ts";
import { prefixError } from "../prefix-error.ts";
import type { CompileSource } from "../projections/check-source.ts";
import { findProjectionFiles } from "./entries.ts";
import { SETTINGS_SUFFIX } from "./file-names.ts";
import type { Folder } from "./folder.ts";
import type { DeploySettings } from "./settings.ts";

/**
 * A projection as it should be after a deploy. The source of a system projection is not JavaScript, so it is not
 * compiled and has no definition.
 */
export interface DesiredProjection extends Partial<Compiled> {
  name: string;
  source: string;
  settings: DeploySettings;
}

/** Reads and compiles a whole folder, so that one bad file stops a deploy before it begins. */
export async function readDesiredProjections(folder: Folder, compile: CompileSource): Promise<DesiredProjection[]> {
  const files = await folder.list();
  if (!files) throw new EstuiError("invalid", `There is no folder ${folder.path}. Check the path.`);
  const desired: DesiredProjection[] = [];
  for (const { name, stem, sourceFile, settings } of await findProjectionFiles(folder, files)) {
    const path = folder.pathOf(sourceFile ?? stem + SETTINGS_SUFFIX);
    if (!sourceFile) throw new EstuiError("invalid", `${path} has no ${stem}.js beside it. Add one, or remove it.`);
    if (isSystemProjection(name) || name === ALL) {
      throw new EstuiError(
        "invalid",
        `${path}: the name ${name} is reserved for the system. Rename or remove the file.`,
      );
    }
    const source = await folder.read(sourceFile);
    const compiled = await compile(source).catch((error) => Promise.reject(prefixError(path, error)));
    desired.push({ name, source, settings, ...compiled });
  }
  if (desired.length > 0) return desired;
  throw new EstuiError("invalid", `${folder.path} has no .js files. Put each projection in it as NAME.js.`);
}
