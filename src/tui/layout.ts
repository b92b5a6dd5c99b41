export interface Size {
  width: number;
  height: number;
}

export interface Rect extends Size {
  x: number;
  y: number;
}

export type ListName = "streams" | "projections";
export type PaneName = ListName | "detail";
export type Layout = Partial<Record<PaneName, Rect>>;

export const SMALLEST: Size = { width: 64, height: 18 };

const HEADER_ROWS = 1;
/** The message line and the hint line. */
const FOOTER_ROWS = 2;

export function clamp(value: number, least: number, most: number): number {
  return Math.max(least, Math.min(most, value));
}

export function isTooSmall({ width, height }: Size): boolean {
  return width < SMALLEST.width || height < SMALLEST.height;
}

/** The rows between the header and the message line. */
export function bodyOf({ width, height }: Size): Rect {
  return { x: 0, y: HEADER_ROWS, width, height: height - HEADER_ROWS - FOOTER_ROWS };
}

export function layoutOf(screen: Size, zoomed?: PaneName): Layout {
  const body = bodyOf(screen);
  if (zoomed) return { [zoomed]: body };
  const width = clamp(Math.round(body.width * 0.3), Math.min(34, body.width >> 1), 56);
  const upper = Math.floor(body.height * 0.48);
  return {
    streams: { ...body, width, height: upper },
    projections: { ...body, width, y: body.y + upper, height: body.height - upper },
    detail: { ...body, x: width, width: body.width - width },
  };
}

export function centred(size: Size, within: Rect): Rect {
  return {
    ...size,
    x: within.x + ((within.width - size.width) >> 1),
    y: within.y + Math.floor((within.height - size.height) * 0.4),
  };
}
