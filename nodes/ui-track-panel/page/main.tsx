import { computed, nextTick, ref, shallowRef, watch, type VNode } from "vue";
import { partnerOf } from "../../../lib/layout/plans/links";
import type { Plan, Point } from "../../../lib/layout/plans/plan";
import { useAlarmList } from "../../common/widget/page/alarm-list";
import { Button, typedIn } from "../../common/widget/page/controls";
import { definePage } from "../../common/widget/page/define-page";
import { OnceButton } from "../../common/widget/page/once-button";
import type { PanelState } from "../feed";
import { Board, targetsOf, type Target } from "./board";
import { Desk } from "./desk";
import { Drawing } from "./drawing";
import { Key } from "./key";
import { Names } from "./names";
import { Overlay } from "./overlay";
import "./panel.css";
import { Things } from "./things";
import { Viewport } from "./viewport";

/** How far from a piece a tap still counts, in pixels. */
const TAP_REACH = 24;
/** In pixels a square. Below `tappable` nobody can tell what a finger meant, so a tap zooms in to `readable`. */
const SCALES = { tappable: 10, readable: 28, largestAtFirst: 48 };
/** A plan that is more squares wide than this cannot be tapped on a phone without zooming in. */
const LARGE_PLAN = 32;
const ZOOM_STEP = 1.6;
const ARROWS: Readonly<Record<string, Point>> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

export default definePage<PanelState>((page) => {
  const plans = shallowRef<readonly Plan[]>([]);
  const things = shallowRef(new Things());
  const planId = ref<string>();
  const plan = computed(() => plans.value.find(({ id }) => id === planId.value) ?? plans.value[0]);
  const board = computed(() => plan.value && new Board(plan.value, things.value));
  const desk = new Desk(
    () => things.value,
    (piece) => board.value?.addressOf(piece),
    page.readOnly ? undefined : page.ask,
  );
  const showsNames = ref(true);
  const isSimulated = computed(() => page.state.isSimulated);
  // These are components of their own, so that only they are drawn again for each new state.
  const AlarmList = useAlarmList(page);
  const AlarmMarks = (): VNode => {
    const places = [...new Set(page.state.alarms.flatMap((alarm) => alarm.places))];
    const targets = places.flatMap((id) => board.value?.placeOf(id) ?? []);
    return (
      <g>
        {targets.map(({ at }) => (
          <circle class="ring alarm" cx={at[0]} cy={at[1]} r="0.6" />
        ))}
      </g>
    );
  };
  const svg = shallowRef<SVGSVGElement>();
  const viewport = computed(() => svg.value && new Viewport(svg.value));

  // Each state holds only what has changed, so none may be skipped.
  watch(() => page.state, take, { immediate: true, flush: "sync" });
  watch([viewport, board], () => board.value && viewport.value?.limitTo(board.value.bounds), { flush: "post" });
  watch(() => plan.value?.id, showAll, { flush: "post" });

  function take(state: PanelState): void {
    if (state.plans) {
      plans.value = state.plans;
      things.value = new Things();
      desk.tap(undefined);
    }
    things.value.update(state.things);
  }

  function showAll(): void {
    viewport.value?.showAll();
  }

  /** A route may be begun on one plan and ended on another, so the entry signal stays. */
  async function goTo(id: string, target?: Target): Promise<void> {
    const scale = viewport.value?.isZoomed.value ? viewport.value.pixelsPerSquare : undefined;
    planId.value = id;
    desk.chosen.value = target;
    await nextTick();
    if (!target || !scale) return;
    viewport.value?.zoomBy(scale / viewport.value.pixelsPerSquare);
    viewport.value?.centreOn(target.at);
  }

  function tap(target: Target | undefined): void {
    const partner = target?.piece.type === "link" ? partnerOf(target.piece, plans.value) : undefined;
    if (partner) void goTo(partner.plan.id, targetsOf(partner.piece)[0]);
    else desk.tap(target);
  }

  function tapTrain(id: string, place: Target): void {
    desk.tapTrain(id, place);
  }

  function onClick(event: MouseEvent): void {
    if (!viewport.value) return;
    const [point, scale] = [viewport.value.pointOf(event), viewport.value.pixelsPerSquare];
    if (scale >= SCALES.tappable) {
      tap(board.value?.targetAt(point, TAP_REACH / scale));
      return;
    }
    // Around a tap between two tracks there may be nothing to see.
    const isOnTrack = board.value?.targetAt(point, 1) !== undefined;
    viewport.value.zoomBy(SCALES.readable / scale);
    viewport.value.centreOn((isOnTrack ? undefined : board.value?.targetAt(point, Infinity)?.at) ?? point);
  }

  function step(direction: Point): void {
    const next = board.value?.stopBeyond(desk.chosen.value?.at, direction);
    if (!next || !viewport.value) return;
    desk.chosen.value = next;
    const scale = viewport.value.pixelsPerSquare;
    if (scale < SCALES.tappable) viewport.value.zoomBy(SCALES.readable / scale);
    viewport.value.centreOn(next.at);
  }

  function onKey(event: KeyboardEvent): void {
    const { key, ctrlKey, metaKey, altKey, repeat } = event;
    if (ctrlKey || metaKey || altKey) return;
    const arrow = ARROWS[key];
    if (arrow) step(arrow);
    else if (key === "Enter" || key === " ") {
      // A key that is held down must not throw a turnout to and fro.
      if (!repeat) tap(desk.chosen.value);
    } else if (key === "Escape") desk.tap(undefined);
    else if (key === "+" || key === "=") viewport.value?.zoomBy(ZOOM_STEP, desk.chosen.value?.at);
    else if (key === "-") viewport.value?.zoomBy(1 / ZOOM_STEP);
    else if (key === "0") showAll();
    else return;
    event.preventDefault();
  }

  function rings(shown: Board): VNode[] {
    const ring = (look: string, target: Target | undefined): VNode[] =>
      target && shown.pieces.includes(target.piece)
        ? [<circle class={`ring ${look}`} cx={target.at[0]} cy={target.at[1]} r="0.4" />]
        : [];
    return [
      ...desk.exits.flatMap((exit) => ring("exit", shown.placeOfExit(exit))),
      ...ring("exit", shown.placeOf(desk.trains.train?.to)),
      ...ring("entry", desk.entry.value),
      ...ring("chosen", desk.chosen.value),
    ];
  }

  function status(): VNode {
    const { report } = desk;
    const entry = things.value.get(desk.entry.value?.id);
    const usage = page.readOnly
      ? "View only. Tap anything to see how it stands."
      : "Tap a turnout, two signals for a route, or a train and then a block.";
    const next = desk.trains.prompt ?? (entry && `Now tap where the route from ${entry.name} ends.`);
    return (
      <p role="status">
        {report && <strong>{report.title}</strong>}
        {report?.detail && <span>{report.detail}</span>}
        {next ? <span class="next">{next}</span> : !report && <span>{usage}</span>}
      </p>
    );
  }

  function planChooser(shown: Plan): VNode {
    return (
      <select aria-label="Plan" value={shown.id} onChange={(event) => void goTo(typedIn(event))}>
        {plans.value.map(({ id, name }) => (
          <option value={id}>{name}</option>
        ))}
      </select>
    );
  }

  return () => {
    const shown = board.value;
    if (!shown) return <p>There is no plan to show. Draw one in the layout, and choose it in this panel's form.</p>;
    const { x, y, width, height } = shown.bounds;
    const isZoomed = viewport.value?.isZoomed.value === true;
    const offers = [
      ...desk.offers.map(({ text, icon, take: onTake }) => (
        <OnceButton key={text} text={text} icon={icon} action={onTake} />
      )),
      ...desk.trains.offers(desk.thing),
    ];
    const view = viewport.value?.view.value;
    return (
      <div class="sb-track-panel">
        {plans.value.length > 1 && planChooser(shown.plan)}
        {isSimulated.value && <p class="simulated">Simulated: nothing moves on the real railway.</p>}
        <div class="view">
          <svg
            ref={svg}
            class={{ plan: true, zoomed: isZoomed, large: width > LARGE_PLAN }}
            viewBox={`${x} ${y} ${width} ${height}`}
            style={{ aspectRatio: width / height, "--tallest": `${height * SCALES.largestAtFirst}px` }}
            role="application"
            aria-label={`${shown.plan.name}. The arrow keys move, and Enter taps.`}
            tabindex="0"
            onClick={onClick}
            onKeydown={onKey}
          >
            <g>
              <Drawing board={shown} />
              <AlarmMarks />
              <g>{rings(shown)}</g>
            </g>
          </svg>
          {view && (
            <svg class="names">
              <Names board={shown} view={view} withThings={showsNames.value} />
              <Overlay board={shown} view={view} chosenTrain={desk.trains.chosen.value} tapTrain={tapTrain} tap={tap} />
            </svg>
          )}
        </div>
        <AlarmList />
        <div class="bar">
          {status()}
          <Button
            icon={showsNames.value ? "label-off-outline" : "label-outline"}
            label={showsNames.value ? "Hide the names" : "Show the names"}
            onClick={() => (showsNames.value = !showsNames.value)}
          />
          <Button icon="magnify-plus-outline" label="Zoom in" onClick={() => viewport.value?.zoomBy(ZOOM_STEP)} />
          <Button icon="fit-to-screen-outline" label="Show the whole plan" disabled={!isZoomed} onClick={showAll} />
        </div>
        {desk.refusal.value && (
          <p class="sb-notice sb-failure" role="alert">
            {desk.refusal.value}
          </p>
        )}
        {offers.length > 0 && <div class="offers">{offers}</div>}
        <Key things={things.value} />
      </div>
    );
  };
});
