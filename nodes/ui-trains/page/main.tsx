import { ref, type VNode } from "vue";
import type { TrainCondition } from "../../../lib/layout/values";
import { useAlarmList } from "../../common/widget/page/alarm-list";
import { Failure, Icon } from "../../common/widget/page/controls";
import { definePage } from "../../common/widget/page/define-page";
import { OnceButton, StopButton } from "../../common/widget/page/once-button";
import { orderButton, TRAIN_STATES, whereIs } from "../../common/widget/page/train-orders";
import type { ShownTrain } from "../../common/widget/trains/shown-train";
import type { TrainList } from "../runtime";
import "./trains.css";

const ICONS: Readonly<Record<TrainCondition, string>> = {
  unplaced: "map-marker-off-outline",
  standing: "train",
  "by-hand": "account",
  waiting: "timer-sand",
  running: "play-circle",
  interrupted: "pause-circle",
  lost: "help-circle",
};

export default definePage<TrainList>((page) => {
  const AlarmList = useAlarmList(page);

  /** It is shown beside Stop all, since the foot of a long list is out of sight. */
  const unstopped = ref("");

  function stopAll(): void {
    unstopped.value = "";
    page.ask("stopAll").catch((error: unknown) => (unstopped.value = (error as Error).message));
  }

  function row(train: ShownTrain): VNode {
    const { id, name, state, why, late, remedy, orders, isInTrouble } = train;
    const offered = page.readOnly ? [] : orders.filter((order) => order === remedy || order === "stop");
    return (
      <li key={id} class={[state, { trouble: isInTrouble }]} aria-label={name}>
        <Icon name={ICONS[state]} />
        <div class="words">
          <p>
            <strong>{name}</strong> <span class="state">{TRAIN_STATES[state]}</span>{" "}
            {late !== undefined && (
              <span class={{ time: true, late }}>{late > 0 ? `${late} min late` : "on time"}</span>
            )}
          </p>
          <p>{whereIs(train)}</p>
          <p class="why">{why}</p>
        </div>
        <div class="orders">
          {offered.map((order) => orderButton(train, order, () => page.act("order", { id, order })))}
        </div>
      </li>
    );
  }

  return () => {
    const { trains } = page.state;
    const canResume = trains.some(({ remedy, isInTrouble }) => remedy === "resume" && !isInTrouble);
    return (
      <div class="sb-trains">
        {!page.readOnly && (
          <header>
            <StopButton text="Stop all" onClick={stopAll} />
            {unstopped.value && <Failure text={unstopped.value} onDismiss={() => (unstopped.value = "")} />}
          </header>
        )}
        <AlarmList />
        {trains.length === 0 && <p class="why">No train is placed. Tap a block on a track panel to place one.</p>}
        <ul class="rows">{trains.map(row)}</ul>
        {!page.readOnly && trains.length > 0 && (
          <footer>
            <OnceButton text="Resume all" icon="play" disabled={!canResume} action={() => page.act("resumeAll")} />
          </footer>
        )}
      </div>
    );
  };
});
