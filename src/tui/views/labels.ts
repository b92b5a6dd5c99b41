import { formatCount } from "../../model/quantities.ts";
import { type Line, span } from "../text/line.ts";

export function titleOf(text: string, isFocused: boolean): Line {
  return [span(text, isFocused ? "title" : "strong")];
}

export function searchNote(searched: number | undefined): Line {
  return searched === undefined ? [] : [span(`searched ${formatCount(searched)}…`, "muted")];
}

export function filterNote(filter: string): Line {
  return filter === "" ? [] : [span(`/${filter}`, "number")];
}

export function ownerNote(owner: string | undefined): Line {
  return owner === undefined ? [] : [span(`← ${owner}`, "muted")];
}
