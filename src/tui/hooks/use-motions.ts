import { MOTION_KEYS, type Motion } from "../keys/common-keys.ts";
import { useCommands } from "./use-commands.ts";

const MOTIONS = Object.keys(MOTION_KEYS.bindings) as Motion[];

/** How many rows a motion moves by, in a view that is `height` rows tall. */
export function distanceOf(motion: Motion, height: number, presses: number): number {
  const page = Math.max(1, height - 1);
  return presses * { up: -1, down: 1, "page-up": -page, "page-down": page, top: -Infinity, bottom: Infinity }[motion];
}

/** Answers the keys that move up and down, unless `onMotion` is undefined. */
export function useMotions(onMotion: ((motion: Motion, presses: number) => void) | undefined): void {
  const handlerFor = (motion: Motion) => onMotion && ((presses: number) => onMotion(motion, presses));
  useCommands(MOTION_KEYS, Object.fromEntries(MOTIONS.map((motion) => [motion, handlerFor(motion)])));
}

/** Takes the keys that are typed before a list has its rows, and so its `Table`, so that they are not lost. */
export function useMotionsWhileLoading(isLoaded: boolean, move: (distance: number) => void): void {
  useMotions(isLoaded ? undefined : (motion, presses) => move(distanceOf(motion, 1, presses)));
}
