// The first local time loads the time zone. That is done here, while the store's thread is still starting.
new Date().getHours();

function twoDigits(...parts: number[]): string[] {
  return parts.map((part) => String(part).padStart(2, "0"));
}

function dayOf(date: Date): string {
  return twoDigits(date.getFullYear(), date.getMonth() + 1, date.getDate()).join("-");
}

function timeOfDay(date: Date): string {
  return twoDigits(date.getHours(), date.getMinutes(), date.getSeconds()).join(":");
}

/** The local time for today and the date for any other day. Never "3 s ago", which would redraw an idle screen. */
export function shortTime(time: number): string {
  const date = new Date(time);
  return dayOf(date) === dayOf(new Date()) ? timeOfDay(date) : dayOf(date);
}

export function fullTime(time: number): string {
  const date = new Date(time);
  return `${dayOf(date)} ${timeOfDay(date)}.${String(date.getMilliseconds()).padStart(3, "0")}`;
}

export function roughDuration(seconds: number): string {
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${Math.round(seconds / 3600)} h`;
}
