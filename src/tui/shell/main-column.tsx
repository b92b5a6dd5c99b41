import { memo, type ReactElement } from "react";
import { useArea } from "../components/area.tsx";
import { KeepAlive } from "../components/keep-alive.tsx";
import { Notice } from "../components/notice.tsx";
import { Pane } from "../components/pane.tsx";
import { Panel } from "../components/panel.tsx";
import { useBackend } from "../contexts/backend.ts";
import type { Route } from "../contexts/navigation.ts";
import { useLive } from "../hooks/use-live.ts";
import { readModelListStore } from "../read-models/read-model-list.ts";
import { ReadModelsPanel, readModelsHeight } from "../read-models/read-models-panel.tsx";
import { RESOURCES } from "../resources.ts";
import { useNavigation } from "./navigation-provider.tsx";

const LIST_KEYS = RESOURCES.map(({ key, title }) => `${key} shows the ${title.toLowerCase()}.`).join(" ");

const RouteView = memo(function RouteView({ route }: { route: Route | undefined }): ReactElement {
  const Detail = RESOURCES.find(({ name }) => name === route?.subject)?.Detail;
  return (
    <>
      <KeepAlive isShown={Detail !== undefined}>{route && Detail && <Detail route={route} />}</KeepAlive>
      {!Detail && (
        <Panel>
          <Notice advice={LIST_KEYS}>Nothing is selected.</Notice>
        </Panel>
      )}
    </>
  );
});

/** The main pane, with the read models under it where there are any. */
export function MainColumn(): ReactElement {
  const { height } = useArea();
  const [{ subject, focus, isZoomed, selected, opened }] = useNavigation();
  const readModels = useLive(readModelListStore(useBackend().streams), !isZoomed);
  const stripHeight = isZoomed ? 0 : readModelsHeight(readModels.value ?? [], height);

  // Covered views stay mounted, so that going back shows each one as it was left.
  const views = [
    ...RESOURCES.map(({ name }) => ({ key: name, route: selected[name] })),
    ...opened.map(({ route }, depth) => ({ key: `opened ${depth}`, route })),
  ];
  const shownKey = opened.length > 0 ? views.at(-1)?.key : subject;
  return (
    <>
      {views.map(({ key, route }) => (
        <KeepAlive key={key} isShown={key === shownKey}>
          <Pane isFocused={focus === "main"} height={height - stripHeight} resetKey={route}>
            <RouteView route={route} />
          </Pane>
        </KeepAlive>
      ))}
      {stripHeight > 0 && (
        <Pane isFocused={false} height={stripHeight}>
          <ReadModelsPanel models={readModels.value ?? []} error={readModels.error} />
        </Pane>
      )}
    </>
  );
}
