import type { VNode } from "vue";
import { Button, Icon, typedIn } from "../../common/widget/page/controls";
import { definePage } from "../../common/widget/page/define-page";
import type { ShownLight } from "../runtime";
import "./lights.css";

/** The slider skips 1, which means "on". */
const DIMMER_STEP = 5;

export default definePage<readonly ShownLight[]>((page) => {
  function tile(light: ShownLight): VNode {
    const { id, name, level, canDim, times, problem } = light;
    const face = [
      <Icon name={level === null ? "lightbulb-question-outline" : level > 0 ? "lightbulb-on" : "lightbulb-outline"} />,
      <span class="name">{name}</span>,
      <span class="level">{wordsFor(level)}</span>,
      times.length > 0 && (
        <span class="times">
          {times.map((window) => (
            <span>{window}</span>
          ))}
        </span>
      ),
      problem && <span class="problem">{problem}</span>,
    ];
    return (
      <li key={id} class={{ lit: Boolean(level), unknown: level === null }}>
        {page.readOnly ? (
          <div class="face">{face}</div>
        ) : (
          <button
            type="button"
            class="face"
            aria-label={`${name}: ${wordsFor(level)}`}
            onClick={() => void page.act("set", { id, level: !level })}
          >
            {face}
          </button>
        )}
        {canDim && !page.readOnly && dimmer(light)}
      </li>
    );
  }

  /** The level is set as the slider moves, so that a redraw in the middle of a drag finds it where the finger is. */
  function dimmer({ id, name, level }: ShownLight): VNode {
    return (
      <input
        type="range"
        aria-label={`Level of ${name}`}
        step={DIMMER_STEP}
        value={level ?? 0}
        onInput={(event) => void page.act("set", { id, level: typedIn(event) })}
      />
    );
  }

  return () => {
    const lights = page.state;
    if (lights.length === 0) return <p>There are no lights to show. Add some to the layout.</p>;
    return (
      <div class="sb-lights">
        {lights.length > 1 && (
          <header>
            <p role="status">{summary(lights)}</p>
            {!page.readOnly && [
              <Button text="All on" onClick={() => page.act("setAll", true)} />,
              <Button text="All off" onClick={() => page.act("setAll", false)} />,
            ]}
          </header>
        )}
        <ul>{lights.map(tile)}</ul>
      </div>
    );
  };
});

function wordsFor(level: number | null): string {
  if (level === null) return "unknown";
  return level === 0 ? "off" : level === 100 ? "on" : `${Math.round(level)}%`;
}

function summary(lights: readonly ShownLight[]): string {
  const lit = lights.filter(({ level }) => level).length;
  const unknown = lights.filter(({ level }) => level === null).length;
  return `${lit} of ${lights.length} lit${unknown > 0 ? `, ${unknown} unknown` : ""}`;
}
