import { ref, type VNode } from "vue";
import { formatTime } from "../../../lib/clock/time-of-day";
import { Button, typedIn } from "../../common/widget/page/controls";
import { definePage } from "../../common/widget/page/define-page";
import type { ClockFace } from "../runtime";
import "./clock.css";

const RATES = [1, 2, 3, 4, 6, 8, 12, 20, 30, 60, 120];

export default definePage<ClockFace>((page) => {
  const wanted = ref("18:00");

  function controls({ now }: ClockFace): VNode {
    const slower = now && RATES.findLast((rate) => rate < now.rate);
    const faster = now && RATES.find((rate) => rate > now.rate);
    const setTime = (event: Event): void => {
      event.preventDefault();
      void page.act("set", wanted.value);
    };
    return (
      <form class="controls" onSubmit={setTime}>
        {now?.running ? (
          <Button look="primary" icon="pause" text="Stop" onClick={() => page.act("stop")} />
        ) : (
          <Button look="primary" icon="play" text="Start" onClick={() => page.act("start")} />
        )}
        <div class="rate">
          <Button text="−" label="Slower" disabled={!slower} onClick={() => page.act("rate", slower)} />
          <span>{now?.rate ?? "–"}:1</span>
          <Button text="+" label="Faster" disabled={!faster} onClick={() => page.act("rate", faster)} />
        </div>
        <input
          type="time"
          aria-label="New time"
          value={wanted.value}
          onInput={(event) => (wanted.value = typedIn(event))}
        />
        <Button text="Set time" disabled={!wanted.value} />
      </form>
    );
  }

  return () => {
    const { now, problem } = page.state;
    return (
      <div class="sb-fast-clock">
        {dial(page.state)}
        <div class="reading">
          <div class="time" role="timer">
            {now ? formatTime(now) : "--:--"}
          </div>
          <div class={["state", { stopped: !now?.running }]}>{caption(page.state)}</div>
          {problem && <div class="state problem">{problem}</div>}
        </div>
        {!page.readOnly && controls(page.state)}
      </div>
    );
  };
});

function dial({ now }: ClockFace): VNode {
  const line = (degrees: number, from: number, to: number, width: number): VNode => (
    <line y1={-from} y2={-to} stroke-width={width} transform={`rotate(${degrees})`} />
  );
  const mark = (minute: number): VNode => (minute % 5 ? line(minute * 6, 82, 87, 1.4) : line(minute * 6, 70, 87, 4.5));
  return (
    <svg viewBox="-100 -100 200 200" aria-hidden="true">
      <circle class="dial" r="96" />
      {Array.from({ length: 60 }, (_, minute) => mark(minute))}
      {now && [line(now.hour * 30 + now.minute / 2, -14, 52, 8), line(now.minute * 6, -18, 80, 5)]}
      <circle class="pin" r="5.5" />
    </svg>
  );
}

function caption({ now }: ClockFace): string {
  if (!now) return "Waiting for the time";
  if (!now.running) return "Stopped";
  return new Date(now.date).toLocaleDateString(undefined, { dateStyle: "full", timeZone: "UTC" });
}
