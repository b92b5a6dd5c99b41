import { membersOf } from "../../model/json.ts";
import { textOf } from "../../model/text/text.ts";

/** What a deployment tool recorded with a version. The server checks none of it, so the texts are only claims. */
export interface Deployment {
  tool: string;
  toolVersion: string | null;
  /** Such as `deploy`, `rollback` or `recreate`. */
  operation: string | null;
  /** The revision of the source in version control. */
  revision: string | null;
  actor: string | null;
}

function textOrNull(value: unknown): string | null {
  return typeof value === "string" && value !== "" ? value : null;
}

/** Parses the metadata of a `$ProjectionUpdated` event. Returns null unless it names a tool. */
export function parseDeployment(metadata: Uint8Array): Deployment | null {
  const members = membersOf(textOf(metadata));
  const tool = textOrNull(members.tool);
  if (tool === null) return null;
  return {
    tool,
    toolVersion: textOrNull(members.tool_version),
    operation: textOrNull(members.operation),
    revision: textOrNull(members.revision),
    actor: textOrNull(members.actor),
  };
}

/** Returns a phrase such as "deploy by ada with Gaffer 1.2, revision 4f2a". Its parts are untrusted text. */
export function describeDeployment({ tool, toolVersion, operation, revision, actor }: Deployment): string {
  const words = [operation ?? "written", actor && `by ${actor}`, `with ${tool}`, toolVersion];
  return words.filter(Boolean).join(" ") + (revision === null ? "" : `, revision ${revision}`);
}
