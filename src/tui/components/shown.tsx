import { Activity, type ReactElement, type ReactNode, useState } from "react";

/**
 * Children are mounted when they are first shown. Hidden again, they keep their state, such as a cursor, but their stores
 * stop and their keys are withdrawn.
 */
export function Shown({ when, children }: { when: boolean; children: ReactNode }): ReactElement {
  // Hidden children are not given new props, because rendering them would have Ink draw a frame for nothing.
  const [lastShown, setLastShown] = useState<ReactNode>();
  if (when && lastShown !== children) setLastShown(children);
  return <Activity mode={when ? "visible" : "hidden"}>{when ? children : lastShown}</Activity>;
}
