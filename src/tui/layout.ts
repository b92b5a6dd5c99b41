export interface Size {
  width: number;
  height: number;
}

export const MIN_SIZE: Size = { width: 64, height: 18 };

/** The rows taken by the header, the message line and the hint line. */
const ROWS_AROUND_BODY = 3;

/** The height of a border with three rows in it. A list that would get less is collapsed to its title line. */
const MIN_LIST_HEIGHT = 5;
const ACTIVE_SHARES = 2;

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

export interface ListDemand {
  isActive: boolean;
  /** The height at which the list would show all its rows. */
  wantedHeight: number;
  /** See `Resource.isCompact`. */
  isCompact?: boolean;
}

function sumOf(numbers: readonly number[]): number {
  return numbers.reduce((sum, number) => sum + number, 0);
}

/** Returns the lists that keep their rows. Compact lists are the first to collapse, and then all but the active one. */
function expandedLists(height: number, lists: readonly ListDemand[]): readonly ListDemand[] {
  const fits = (expanded: readonly ListDemand[]): boolean => {
    const shares = sumOf(expanded.map(({ isActive, isCompact }) => (isActive && !isCompact ? ACTIVE_SHARES : 1)));
    return shares * MIN_LIST_HEIGHT + (lists.length - expanded.length) <= height;
  };
  const choices = [lists, lists.filter(({ isActive, isCompact }) => isActive || !isCompact)];
  return choices.find(fits) ?? lists.filter(({ isActive }) => isActive);
}

/**
 * Divides the left column's height among its lists. Rows go first to the lists that would scroll, and the active one
 * gets two shares of them. What is left is spread evenly, so that moving the focus moves nothing while all rows fit.
 */
export function listHeights(height: number, lists: readonly ListDemand[]): number[] {
  const expanded = expandedLists(height, lists);
  const slots = lists.map((list) => ({ ...list, height: expanded.includes(list) ? MIN_LIST_HEIGHT : 1 }));
  const open = slots.filter((slot) => slot.height > 1);
  const growing = open.some(({ isCompact }) => !isCompact) ? open.filter(({ isCompact }) => !isCompact) : open;
  for (let spare = height - sumOf(slots.map((slot) => slot.height)); spare > 0; spare--) {
    const scrolling = open.filter((slot) => slot.height < slot.wantedHeight);
    const [smallest] =
      scrolling.length > 0
        ? scrolling.toSorted((a, b) => heightPerShare(a) - heightPerShare(b))
        : growing.toSorted((a, b) => a.height - b.height);
    if (smallest) smallest.height++;
  }
  return slots.map((slot) => slot.height);
}

function heightPerShare({ height, isActive }: { height: number; isActive: boolean }): number {
  return height / (isActive ? ACTIVE_SHARES : 1);
}
