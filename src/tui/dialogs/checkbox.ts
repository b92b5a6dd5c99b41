import { type Line, span } from "../text/line.ts";

export function checkbox(isTicked: boolean, isFocused: boolean): Line {
  return [span("["), span(isTicked ? "x" : " ", isFocused ? "cursor" : "plain"), span("] ")];
}
