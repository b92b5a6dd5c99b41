const CELL = { width: 8.4, height: 17 };
const MARGIN = 14;
const PAPER = "#16181d";
const INK = "#d5d9e0";
const PALETTE = [PAPER, "#f2777a", "#8fd08f", "#f0c674", "#7aa6da", "#c99be0", "#66c7d4", INK];

const escaped = (text) => text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);

/** Neighbouring cells of one look. Anything but ASCII stands alone, as a font may give it another width. */
function runsOf(line) {
  const runs = [];
  for (let x = 0; x < line.length; x++) {
    const cell = line.getCell(x);
    const text = cell.getChars() || " ";
    const colour = cell.isFgDefault() ? INK : PALETTE[cell.getFgColor() % 8];
    const look = [colour, cell.isBold(), cell.isDim(), cell.isInverse(), cell.isUnderline()];
    const kind = /[!-~]/.test(text) ? "word" : /[ ─█]/.test(text) ? text : x;
    const key = [...look, kind].join();
    if (runs.at(-1)?.key === key) runs.at(-1).text += text;
    else runs.push({ key, x, text, look });
  }
  return runs;
}

function drawRun({ x, text, look: [colour, isBold, isDim, isInverse, isUnderlined] }, y) {
  const [left, width] = [x, text.length].map((cells) => +(cells * CELL.width).toFixed(1));
  const top = y * CELL.height;
  const back = isInverse
    ? `<rect x="${left}" y="${top}" width="${width + 0.5}" height="${CELL.height}" fill="${colour}"/>`
    : "";
  if (text.trim() === "") return back;
  const style = [
    isBold && 'font-weight="bold"',
    isDim && 'opacity=".55"',
    isUnderlined && 'text-decoration="underline"',
  ];
  const attributes = [
    `x="${left}" y="${top + 13}" textLength="${width}" fill="${isInverse ? PAPER : colour}"`,
    ...style,
  ];
  return `${back}<text ${attributes.filter(Boolean).join(" ")}>${escaped(text)}</text>`;
}

export function svgOf({ cols, rows, buffer }) {
  const [width, height] = [cols * CELL.width, rows * CELL.height].map((length) => Math.ceil(length + 2 * MARGIN));
  const lines = Array.from({ length: rows }, (_, y) =>
    runsOf(buffer.active.getLine(y))
      .map((run) => drawRun(run, y))
      .join(""),
  );
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" width="${width}">
<title>The estui console, with a projection catching up after a reset</title>
<rect width="${width}" height="${height}" rx="8" fill="${PAPER}"/>
<g transform="translate(${MARGIN} ${MARGIN})" font-family="'DejaVu Sans Mono',Menlo,Consolas,monospace" font-size="14">
${lines.join("\n")}
</g>
</svg>
`;
}
