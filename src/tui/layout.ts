export interface Size {
  width: number;
  height: number;
}

export const MIN_SIZE: Size = { width: 64, height: 18 };

/** The rows taken by the header, the message line and the hint line. */
const ROWS_AROUND_BODY = 3;

/** The height of a border with three rows in it. A list that would get less is collapsed to its title line. */
const MIN_LIST_HEIGHT = 5;

export function clamp(value: number, min: number, max: number): number {
  return Math.max(min, Math.min(max, value));
}

export function isTooSmall({ width, height }: Size): boolean {
  return width < MIN_SIZE.width || height < MIN_SIZE.height;
}

/** Returns the size of the area between the header and the message line. */
export function bodySize({ width, height }: Size): Size {
  return { width, height: height - ROWS_AROUND_BODY };
}

export function listColumnWidth(bodyWidth: number): number {
  return clamp(Math.round(bodyWidth * 0.3), Math.min(34, bodyWidth >> 1), 56);
}

/** Divides the left column's height among `count` lists. The active list gets two shares and the remainder. */
export function listHeights(height: number, count: number): { active: number; other: number } {
  const share = Math.floor(height / (count + 1));
  const other = share < MIN_LIST_HEIGHT ? 1 : share;
  return { active: height - other * (count - 1), other };
}
