// Draws the screen of an xterm terminal as an SVG image.
const CELL = { width: 8.4, height: 17 };
const MARGIN = 14;
const BACKGROUND = "#16181d";
const FOREGROUND = "#d5d9e0";
const PALETTE = [BACKGROUND, "#f2777a", "#8fd08f", "#f0c674", "#7aa6da", "#c99be0", "#66c7d4", FOREGROUND];

const escapeXml = (text) => text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);

/**
 * Groups adjacent cells of the same style. A character outside ASCII, apart from lines and blocks, gets its own run,
 * because a font may give it another width.
 */
function groupIntoRuns(line) {
  const runs = [];
  for (let x = 0; x < line.length; x++) {
    const cell = line.getCell(x);
    const text = cell.getChars() || " ";
    const colour = cell.isFgDefault() ? FOREGROUND : PALETTE[cell.getFgColor() % 8];
    const style = [colour, cell.isBold(), cell.isDim(), cell.isInverse(), cell.isUnderline()];
    const kind = /[!-~]/.test(text) ? "word" : /[ ─█]/.test(text) ? text : x;
    const key = [...style, kind].join();
    if (runs.at(-1)?.key === key) runs.at(-1).text += text;
    else runs.push({ key, x, text, style });
  }
  return runs;
}

function drawRun({ x, text, style: [colour, isBold, isDim, isInverse, isUnderlined] }, y) {
  const [left, width] = [x, text.length].map((cells) => +(cells * CELL.width).toFixed(1));
  const top = y * CELL.height;
  const background = isInverse
    ? `<rect x="${left}" y="${top}" width="${width + 0.5}" height="${CELL.height}" fill="${colour}"/>`
    : "";
  if (text.trim() === "") return background;
  const styleAttributes = [
    isBold && 'font-weight="bold"',
    isDim && 'opacity=".55"',
    isUnderlined && 'text-decoration="underline"',
  ];
  const attributes = [
    `x="${left}" y="${top + 13}" textLength="${width}" fill="${isInverse ? BACKGROUND : colour}"`,
    ...styleAttributes,
  ];
  return `${background}<text ${attributes.filter(Boolean).join(" ")}>${escapeXml(text)}</text>`;
}

export function toSvg({ cols, rows, buffer }) {
  const [width, height] = [cols * CELL.width, rows * CELL.height].map((length) => Math.ceil(length + 2 * MARGIN));
  const lines = Array.from({ length: rows }, (_, y) =>
    groupIntoRuns(buffer.active.getLine(y))
      .map((run) => drawRun(run, y))
      .join(""),
  );
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" width="${width}">
<title>The estui console, with a group's parked messages sorted by reason</title>
<rect width="${width}" height="${height}" rx="8" fill="${BACKGROUND}"/>
<g transform="translate(${MARGIN} ${MARGIN})" font-family="'DejaVu Sans Mono',Menlo,Consolas,monospace" font-size="14">
${lines.join("\n")}
</g>
</svg>
`;
}
