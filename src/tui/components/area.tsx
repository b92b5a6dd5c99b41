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
 * A box that tells its children its size, which is by default that of the area round it. A virtual list has to know how
 * many rows to mount while it renders: measuring it afterwards would show a frame with the wrong rows first.
 */
export function Area({ fitsContent = false, children, ...given }: Props): ReactElement {
  const outer = useArea();
  const { width = outer.width, height = outer.height } = given;
  const size = useMemo(() => ({ width, height }), [width, height]);
  return (
    // Static, so that a label inside is positioned on the border of the surrounding frame.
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
