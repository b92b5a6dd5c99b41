import { MOTION_KEYS, type Motion } from "../keys/common-keys.ts";
import { useCommands } from "./use-commands.ts";

const MOTIONS = Object.keys(MOTION_KEYS.bindings) as Motion[];

/** Returns the number of rows that a motion moves by, in a view that is `height` rows tall. */
export function distanceOf(motion: Motion, height: number, presses: number): number {
  const page = Math.max(1, height - 1);
  return presses * { up: -1, down: 1, "page-up": -page, "page-down": page, top: -Infinity, bottom: Infinity }[motion];
}

/** Handles the motion keys (up, down, page up, page down, top and bottom), unless `onMotion` is undefined. */
export function useMotions(onMotion: ((motion: Motion, presses: number) => void) | undefined): void {
  const handlerFor = (motion: Motion) => onMotion && ((presses: number) => onMotion(motion, presses));
  useCommands(MOTION_KEYS, Object.fromEntries(MOTIONS.map((motion) => [motion, handlerFor(motion)])));
}

/** Handles the motion keys until a list has loaded and mounted its `Table`, so that early presses are not lost. */
export function useMotionsWhileLoading(isLoaded: boolean, move: (distance: number) => void): void {
  useMotions(isLoaded ? undefined : (motion, presses) => move(distanceOf(motion, 1, presses)));
}
