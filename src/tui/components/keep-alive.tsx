import { Activity, type ReactElement, type ReactNode, useState } from "react";

/**
 * Shows or hides its children without unmounting them. They are mounted when first shown. While hidden they keep their
 * state, such as a cursor, but their stores are stopped and their commands are unregistered.
 */
export function KeepAlive({ isShown, children }: { isShown: boolean; children: ReactNode }): ReactElement {
  // Hidden children keep their old props, because re-rendering them would make Ink draw a needless frame.
  const [lastShown, setLastShown] = useState<ReactNode>();
  if (isShown && lastShown !== children) setLastShown(children);
  return <Activity mode={isShown ? "visible" : "hidden"}>{isShown ? children : lastShown}</Activity>;
}
