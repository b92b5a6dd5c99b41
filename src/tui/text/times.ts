function twoDigits(...parts: number[]): string[] {
  return parts.map((part) => String(part).padStart(2, "0"));
}

function dayOf(date: Date): string {
  return twoDigits(date.getFullYear(), date.getMonth() + 1, date.getDate()).join("-");
}

function timeOfDay(date: Date): string {
  return twoDigits(date.getHours(), date.getMinutes(), date.getSeconds()).join(":");
}

/**
 * Formats a time as the local time if it is today, and otherwise as the date. A relative time such as "3 s ago" would
 * keep redrawing an idle screen.
 */
export function formatShortTime(time: number): string {
  const date = new Date(time);
  return dayOf(date) === dayOf(new Date()) ? timeOfDay(date) : dayOf(date);
}

export function formatFullTime(time: number): string {
  const date = new Date(time);
  return `${dayOf(date)} ${timeOfDay(date)}.${String(date.getMilliseconds()).padStart(3, "0")}`;
}

const MINUTE_MS = 60_000;

/** Formats how long ago a time was, to the minute at best, so that an idle screen rarely has to be redrawn. */
export function ageText(time: number, now = Date.now()): string {
  const minutes = Math.floor((now - time) / MINUTE_MS);
  if (minutes < 1) return "just now";
  if (minutes < 60) return `${minutes} min ago`;
  return minutes < 48 * 60 ? `${Math.floor(minutes / 60)} h ago` : `${Math.floor(minutes / (24 * 60))} d ago`;
}
