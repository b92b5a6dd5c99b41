import { Box, type DOMElement, measureElement, useBoxMetrics } from "ink";
import { type ReactElement, type ReactNode, type RefObject, useRef, useState } from "react";
import { distanceOf, useMotions } from "../hooks/use-motions.ts";
import type { Motion } from "../keys/common-keys.ts";
import { clamp } from "../layout.ts";
import { positionText } from "../text/figures.ts";
import { PositionLabel } from "./frame.tsx";

export interface ScrollState {
  viewport: RefObject<DOMElement | null>;
  content: RefObject<DOMElement | null>;
  top: number;
  contentHeight: number;
  /** The number of content rows that do not fit in the viewport. */
  overflow: number;
  move(motion: Motion, presses?: number): void;
}

/** Holds the scroll position of a `ScrollBox`, for a component that handles the scrolling keys itself. */
export function useScroll(): ScrollState {
  const [viewport, content] = [useRef<DOMElement>(null), useRef<DOMElement>(null)];
  const contentHeight = useBoxMetrics(content).height;
  const overflow = Math.max(0, contentHeight - useBoxMetrics(viewport).height);
  const [requestedTop, setRequestedTop] = useState(0);
  function move(motion: Motion, presses = 1): void {
    if (!viewport.current || !content.current) return;
    // The boxes are measured here, because a key can arrive before `useBoxMetrics` has reported a new view's size.
    const { height } = measureElement(viewport.current);
    const maxTop = measureElement(content.current).height - height;
    setRequestedTop(clamp(Math.min(requestedTop, maxTop) + distanceOf(motion, height, presses), 0, maxTop));
  }
  return { viewport, content, top: Math.min(requestedTop, overflow), contentHeight, overflow, move };
}

export function ScrollBox({ scroll, children }: { scroll: ScrollState; children: ReactNode }): ReactElement {
  return (
    <Box ref={scroll.viewport} flexDirection="column" overflow="hidden" contentOffsetY={scroll.top}>
      <Box ref={scroll.content} flexDirection="column" flexShrink={0}>
        {children}
      </Box>
    </Box>
  );
}

/** Makes its children scrollable. All of them are mounted, so long content belongs in a `DocumentView` instead. */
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
