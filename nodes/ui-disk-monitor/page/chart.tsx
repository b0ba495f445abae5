import type { VNode } from "vue";
import type { ServerView } from "../state";
import { colourOf } from "./colours";

const SMALLEST_SCALE = 10;

/** A bar for each second, with the servers' sectors stacked in it. */
export function chart(allServers: readonly ServerView[]): VNode {
  const servers = allServers.filter((server) => server.chart.length > 0);
  const stacked = (servers[0]?.chart ?? []).map(() => 0);
  const layers = servers.map((server) => {
    const bars = server.chart.map((sectors, second) => {
      const below = stacked[second] ?? 0;
      stacked[second] = below + sectors;
      return sectors > 0 ? `M${second + 0.1} ${-below}h.8v${-sectors}h-.8z` : "";
    });
    return <path key={server.id} d={bars.join("")} style={colourOf(server)} />;
  });
  const top = roundUp(Math.max(SMALLEST_SCALE, ...stacked));
  return (
    <section class="chart">
      <header>
        <h4>Sectors a second</h4>
        <p class="legend small">
          {servers.map((server) => (
            <span key={server.id} class="keyed" style={colourOf(server)}>
              {server.name}
            </span>
          ))}
        </p>
      </header>
      <div class="plot small">
        <span class="top">{top.toLocaleString()}</span>
        <svg
          viewBox={`0 ${-top} ${stacked.length} ${top}`}
          preserveAspectRatio="none"
          role="img"
          aria-label={`${stacked.reduce((sum, sectors) => sum + sectors, 0)} sectors in the last minute`}
        >
          {layers}
        </svg>
        <span>a minute ago</span>
        <span>now</span>
      </div>
    </section>
  );
}

/** To 1, 2 or 5 times a power of ten, so that the scale seldom changes. */
function roundUp(value: number): number {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 2, 5].find((step) => step * power >= value) ?? 10);
}
