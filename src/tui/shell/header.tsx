import { basename } from "node:path";
import { Box } from "ink";
import { memo, type ReactElement } from "react";
import { ErrorBoundary } from "react-error-boundary";
import { countOf } from "../../model/text/quantities.ts";
import { useArea } from "../components/area.tsx";
import { BarChart } from "../components/charts.tsx";
import { Restyle, Text } from "../components/text.tsx";
import { useBackend } from "../contexts/backend.ts";
import { useLaunchOptions } from "../contexts/launch-options.ts";
import { useAge } from "../hooks/use-age.ts";
import { useLive } from "../hooks/use-live.ts";
import { clamp } from "../layout.ts";
import { RESOURCES } from "../resources.ts";
import { type BackendStatus, backendStatusStore } from "../stores/backend-status.ts";
import type { PollSnapshot } from "../stores/poll.ts";
import { rateText } from "../text/figures.ts";
import type { Style } from "../text/theme.ts";

const ENGINE_NOTES = {
  "this-process": "",
  "another-process": "engine in another process",
  server: "",
  none: "no engine",
};

/** The minimum window widths at which the header shows details, and the store's full path. */
const WIDTH_FOR_DETAILS = 110;
const WIDTH_FOR_PATH = 180;
const MAX_NAME_WIDTH = 28;

function Label({ style, children }: { style?: Style; children: string | false | undefined }): ReactElement | null {
  if (!children) return null;
  return (
    <Box flexShrink={0} maxWidth={MAX_NAME_WIDTH}>
      <Text style={style}>{children}</Text>
    </Box>
  );
}

/** Shows which store or server the console is connected to. In production the whole bar is red. */
function BackendIdentity({ value: status, error, readAt }: PollSnapshot<BackendStatus>): ReactElement {
  const silence = useAge(readAt);
  // The last role that a silent node reported may no longer be true.
  const node = error === undefined ? status?.node : undefined;
  const { width } = useArea();
  const { target, serving } = useLaunchOptions();
  const hasRoom = width >= WIDTH_FOR_DETAILS;
  return (
    <Restyle to={target?.isProduction ? "production" : undefined} except="caution">
      <Box flexGrow={1} flexShrink={0} maxWidth={width} columnGap={1} overflow="hidden">
        {target?.isProduction && (
          <Box position="absolute" width={width}>
            <Text>{" ".repeat(width)}</Text>
          </Box>
        )}
        <Label style="brand"> estui </Label>
        <Label style="strong">{target?.isProduction && "PRODUCTION"}</Label>
        <Label style="title">{target?.name}</Label>
        <Label style="caution">
          {error !== undefined && (silence ? ` not answering for ${silence} ` : " not answering ")}
        </Label>
        <Label style="muted">{hasRoom && status?.kind}</Label>
        {status && (
          <Box maxWidth={width >= WIDTH_FOR_PATH ? 2 * MAX_NAME_WIDTH : MAX_NAME_WIDTH}>
            <Text style="strong" wrap="truncate-middle">
              {width >= WIDTH_FOR_PATH ? status.name : basename(status.name)}
            </Text>
          </Box>
        )}
        <Label>{node?.role}</Label>
        <Label style="caution">
          {node?.missingLeader && (node.missingLeader.exists ? " leader out of reach " : " no leader ")}
        </Label>
        <Label style="muted">{(hasRoom || !node?.missingLeader) && node?.version}</Label>
        <Label style="good">{serving && (hasRoom ? `serving ${serving}` : /:\d+$/.exec(serving)?.[0])}</Label>
        <Label style="caution">{status?.unavailable.write && " read-only "}</Label>
        <Label style="muted">{hasRoom && status && ENGINE_NOTES[status.engine]}</Label>
      </Box>
    </Restyle>
  );
}

/** Shows the event count and the append rate. Parts that do not fit wrap to a second line, which is hidden. */
function Traffic({ events, rate }: { events: number } & Pick<BackendStatus, "rate">): ReactElement {
  const { width } = useArea();
  const chartWidth = clamp(Math.floor((width - 60) / 4), 4, 24);
  return (
    <Box height={1} flexWrap="wrap" justifyContent="flex-end" columnGap={2} overflow="hidden">
      <Box height={1} />
      <Label>{countOf(events, "event")}</Label>
      {rate.history.length === 0 ? (
        <Label style="muted">no traffic yet</Label>
      ) : (
        <Box flexShrink={0} columnGap={1}>
          <BarChart values={rate.history} width={chartWidth} />
          <Text>{rateText(rate.perSecond ?? 0).padEnd(7)}</Text>
        </Box>
      )}
    </Box>
  );
}

export const Header = memo(function Header(): ReactElement {
  const snapshot = useLive(backendStatusStore(useBackend()));
  const status = snapshot.value;
  return (
    <Box height={1} flexShrink={0} paddingRight={1} overflow="hidden">
      <BackendIdentity {...snapshot} />
      {typeof status?.events === "number" && <Traffic events={status.events} rate={status.rate} />}
      <Box flexShrink={0} paddingLeft={2} columnGap={2}>
        {RESOURCES.map(
          ({ name, Summary }) =>
            Summary && (
              <ErrorBoundary key={name} fallback={<Text style="bad">✕ {name}</Text>}>
                <Summary />
              </ErrorBoundary>
            ),
        )}
      </Box>
    </Box>
  );
});
