const BARS = "▁▂▃▄▅▆▇█";

/**
 * Returns the rows of a bar chart, top row first, with the newest value at the right. Columns without a sample are
 * blank. The top of the chart stands for at least `minScale`.
 */
export function barRows(values: readonly number[], width: number, height: number, minScale = 0): string[] {
  const shown = values.slice(-width);
  // The scale is the largest value, but at least twice the mean, so that a steady rate is not drawn as a solid block.
  const max = Math.max(minScale, ...shown, (2 * shown.reduce((sum, value) => sum + value, 0)) / shown.length);
  const levels = shown.map((value) => (max === 0 ? 0 : Math.ceil((value / max) * (height * BARS.length - 1))));
  return Array.from({ length: height }, (_, row) => {
    const floor = (height - 1 - row) * BARS.length;
    const bars = levels.map((level) => (level < floor ? " " : BARS.charAt(Math.min(level - floor, BARS.length - 1))));
    return bars.join("").padStart(width);
  });
}
