import { Box, type DOMElement, measureElement, useBoxMetrics } from "ink";
import { type ReactElement, type ReactNode, type RefObject, useRef, useState } from "react";
import { distanceOf, useMotions } from "../hooks/use-motions.ts";
import type { Motion } from "../keys/common-keys.ts";
import { clamp } from "../layout.ts";
import { positionText } from "../text/figures.ts";
import { PositionLabel } from "./frame.tsx";

export interface Scroll {
  viewport: RefObject<DOMElement | null>;
  content: RefObject<DOMElement | null>;
  top: number;
  contentHeight: number;
  /** How many rows do not fit. */
  overflow: number;
  move(motion: Motion, presses?: number): void;
}

/** The position of a `ScrollBox`, for a component that chooses the keys itself. */
export function useScroll(): Scroll {
  const [viewport, content] = [useRef<DOMElement>(null), useRef<DOMElement>(null)];
  const contentHeight = useBoxMetrics(content).height;
  const overflow = Math.max(0, contentHeight - useBoxMetrics(viewport).height);
  const [wanted, setWanted] = useState(0);
  function move(motion: Motion, presses = 1): void {
    if (!viewport.current || !content.current) return;
    // Measured again, because a key can come before the metrics of a new view have been reported.
    const { height } = measureElement(viewport.current);
    const maxTop = measureElement(content.current).height - height;
    setWanted(clamp(Math.min(wanted, maxTop) + distanceOf(motion, height, presses), 0, maxTop));
  }
  return { viewport, content, top: Math.min(wanted, overflow), contentHeight, overflow, move };
}

export function ScrollBox({ scroll, children }: { scroll: Scroll; children: ReactNode }): ReactElement {
  return (
    <Box ref={scroll.viewport} flexDirection="column" overflow="hidden" contentOffsetY={scroll.top}>
      <Box ref={scroll.content} flexDirection="column" flexShrink={0}>
        {children}
      </Box>
    </Box>
  );
}

/** Scrolls through components that may not fit. All of them are mounted, so long content belongs in a `DocumentView`. */
export function ScrollView({ children }: { children: ReactNode }): ReactElement {
  const scroll = useScroll();
  useMotions(scroll.move);
  return (
    <>
      <ScrollBox scroll={scroll}>
        <Box flexDirection="column" paddingX={1}>
          {children}
        </Box>
      </ScrollBox>
      {scroll.overflow > 0 && <PositionLabel>{positionText(scroll.top, scroll.contentHeight)}</PositionLabel>}
    </>
  );
}
