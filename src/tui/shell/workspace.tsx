import { Box } from "ink";
import { memo, type ReactElement, useCallback, useState } from "react";
import { useArea } from "../components/area.tsx";
import { KeepAlive } from "../components/keep-alive.tsx";
import { Notice } from "../components/notice.tsx";
import { Pane } from "../components/pane.tsx";
import { BORDER_SIZE, Panel } from "../components/panel.tsx";
import { useAvailability } from "../contexts/availability.tsx";
import type { Route } from "../contexts/navigation.ts";
import { PollPriorityContext } from "../hooks/use-live.ts";
import { listColumnWidth, listHeights } from "../layout.ts";
import type { ListProps, Resource } from "../resource.ts";
import { RESOURCES } from "../resources.ts";
import { MainColumn } from "./main-column.tsx";
import { useNavigation } from "./navigation-provider.tsx";
import { useWorkspaceCommands } from "./use-workspace-commands.ts";

interface SubjectListProps extends Omit<ListProps<Route>, "onSelect" | "onWantedRows"> {
  resource: Resource;
  onWantedRows(subject: string, rows: number): void;
  onSelect(subject: string, route: Route | undefined): void;
}

const SubjectList = memo(function SubjectList(subjectProps: SubjectListProps): ReactElement {
  const { resource, onSelect, onWantedRows, ...props } = subjectProps;
  const { name, needs, List } = resource;
  const { unavailable } = useAvailability();
  const reason = needs && unavailable[needs];
  if (!reason) {
    return (
      <List {...props} onSelect={(route) => onSelect(name, route)} onWantedRows={(rows) => onWantedRows(name, rows)} />
    );
  }
  return (
    <Panel title={props.title}>
      <Notice style="warning">{reason}</Notice>
    </Panel>
  );
});

/**
 * Shows each resource's list on the left and the main pane on the right. When zoomed, it shows only the focused pane.
 */
export function Workspace(): ReactElement {
  const { width, height } = useArea();
  const [{ subject, focus, isZoomed, requested }, dispatch] = useNavigation();
  useWorkspaceCommands();
  const onSelect = useCallback(
    (name: string, route: Route | undefined) => dispatch({ type: "row-selected", subject: name, route }),
    [dispatch],
  );
  const { unavailable } = useAvailability();
  const [wantedRows, setWantedRows] = useState<Record<string, number>>({});
  const onWantedRows = useCallback(
    (name: string, rows: number) => setWantedRows((all) => (all[name] === rows ? all : { ...all, [name]: rows })),
    [],
  );
  const listWidth = isZoomed ? width : listColumnWidth(width);
  const heights = listHeights(
    height,
    RESOURCES.map(({ name, needs, isCompact }) => {
      // The reason that replaces an unavailable list may be long.
      const rows = needs && unavailable[needs] ? undefined : wantedRows[name];
      return { isActive: name === subject, wantedHeight: (rows ?? height) + BORDER_SIZE, isCompact };
    }),
  );
  return (
    <Box>
      {RESOURCES.map(({ name, GlobalCommands }) => GlobalCommands && <GlobalCommands key={name} />)}
      <Box flexDirection="column">
        {RESOURCES.map((resource, index) => {
          const isFocused = resource.name === subject && focus === "list";
          const title = `${resource.key} ${resource.title}`;
          return (
            <KeepAlive key={resource.name} isShown={isFocused || !isZoomed}>
              <Pane title={title} isFocused={isFocused} width={listWidth} height={isZoomed ? height : heights[index]}>
                <PollPriorityContext value={isFocused}>
                  <SubjectList
                    resource={resource}
                    title={title}
                    isZoomed={isZoomed && isFocused}
                    requested={requested?.subject === resource.name ? requested : undefined}
                    onSelect={onSelect}
                    onWantedRows={onWantedRows}
                  />
                </PollPriorityContext>
              </Pane>
            </KeepAlive>
          );
        })}
      </Box>
      <KeepAlive isShown={focus === "main" || !isZoomed}>
        <Pane isFocused={focus === "main"} width={isZoomed ? width : width - listWidth}>
          <PollPriorityContext value>
            <MainColumn />
          </PollPriorityContext>
        </Pane>
      </KeepAlive>
    </Box>
  );
}
