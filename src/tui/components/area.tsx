import { Box } from "ink";
import { createContext, type ReactElement, type ReactNode, use, useMemo } from "react";
import type { Size } from "../layout.ts";

const AreaContext = createContext<Size>({ width: 80, height: 24 });

/** The size of the nearest `Area`. */
export function useArea(): Size {
  return use(AreaContext);
}

interface Props extends Partial<Size> {
  /** Whether the area is only as tall as its content, up to `height`. */
  fitsContent?: boolean;
  children: ReactNode;
}

/**
 * A box whose children can read its size with `useArea`. The size defaults to that of the enclosing area. A virtual
 * list must know how many rows to mount while it renders, because measuring afterwards would first show a frame with
 * the wrong rows.
 */
export function Area({ fitsContent = false, children, ...requested }: Props): ReactElement {
  const outer = useArea();
  const { width = outer.width, height = outer.height } = requested;
  const size = useMemo(() => ({ width, height }), [width, height]);
  return (
    // The position is static, so that an absolutely positioned label inside lands on the enclosing frame's border.
    <Box
      position="static"
      flexDirection="column"
      flexShrink={0}
      width={width}
      {...(fitsContent ? { maxHeight: height } : { height })}
    >
      <AreaContext value={size}>{children}</AreaContext>
    </Box>
  );
}
