import { onUnmounted, ref, type VNode } from "vue";
import type { Direction } from "../../../lib/layout/values";
import { Button, Icon, typedIn } from "../../common/widget/page/controls";
import { definePage } from "../../common/widget/page/define-page";
import { OnceButton, StopButton } from "../../common/widget/page/once-button";
import { HEARTBEAT_MS, type ShownCab, type ShownFunction, type ThrottleState } from "../protocol";
import { Lever } from "./lever";
import "./throttle.css";

export default definePage<ThrottleState>((page) => {
  const [only, another] = page.state.roster;
  // Dashboard makes the widget afresh at each deploy, so the browser's tab remembers what was being driven.
  const memory = `signalbox-throttle-${page.id}`;
  const before = page.state.roster.find(({ id }) => id === sessionStorage.getItem(memory));
  const chosen = ref((before ?? (another ? undefined : only))?.id ?? "");
  let hasDriven = before !== undefined;
  /** The functions whose buttons are held down. */
  const held = new Set<number>();

  function act(name: string, parts: object = {}): Promise<boolean> {
    hasDriven = true;
    sessionStorage.setItem(memory, chosen.value);
    return page.act(name, { id: chosen.value, ...parts });
  }

  /** A failure is no news, since the widget says so when Node-RED cannot be reached. */
  function tell(name: "watch" | "leave"): void {
    page.ask(name, { id: chosen.value, hasDriven }).catch(() => undefined);
  }

  function beat(): void {
    if (chosen.value !== "") tell("watch");
  }

  const heartbeat = setInterval(beat, HEARTBEAT_MS);
  beat();
  onUnmounted(() => {
    clearInterval(heartbeat);
    tell("leave");
  });

  function choose(id: string): void {
    chosen.value = id;
    held.clear();
    sessionStorage.setItem(memory, id);
    if (id === "") tell("leave");
    else if (page.readOnly) beat();
    else void act("take");
  }

  function hold(number: number, isDown: boolean): void {
    if (held.has(number) === isDown) return;
    held[isDown ? "add" : "delete"](number);
    void act("press", { number, isDown });
  }

  function functionButton({ number, label, isMomentary, isOn }: ShownFunction): VNode {
    const onKey = ({ key, type }: KeyboardEvent): void => {
      if (key === " " || key === "Enter") hold(number, type === "keydown");
    };
    const letGo = (): void => hold(number, false);
    const handlers = isMomentary
      ? {
          onPointerdown: () => hold(number, true),
          onPointerup: letGo,
          onPointerleave: letGo,
          onBlur: letGo,
          onKeydown: onKey,
          onKeyup: onKey,
          onContextmenu: (event: Event) => event.preventDefault(),
        }
      : { onClick: () => void act("press", { number, isDown: true }) };
    const icon = isMomentary ? "gesture-tap-hold" : isOn ? "circle" : "circle-outline";
    return (
      <button
        key={number}
        type="button"
        class={{ momentary: isMomentary }}
        aria-pressed={isOn}
        disabled={page.readOnly}
        {...(!page.readOnly && handlers)}
      >
        <Icon name={icon} />
        {label}
      </button>
    );
  }

  function directionButton({ direction }: ShownCab, own: Direction, text: string): VNode {
    const face = (): void => void (direction !== own && act("face", { direction: own }));
    return (
      <button type="button" aria-pressed={direction === own} disabled={page.readOnly} onClick={face}>
        <Icon name={own === "forward" ? "arrow-right-bold" : "arrow-left-bold"} />
        {text}
      </button>
    );
  }

  function offer({ percent, isInUse, isShunting, train }: ShownCab): VNode | false {
    if (page.readOnly) return false;
    if (isShunting)
      return <StopButton text="End shunting" icon="shield-check" onClick={() => act("shunt", { isOn: false })} />;
    const isBarred = isShunting === false && train.why !== undefined && train.destination === undefined;
    if (isBarred && percent !== undefined)
      return <OnceButton text="Shunt" icon="shield-off" action={() => act("shunt", { isOn: true })} />;
    if (percent !== undefined) return false;
    if (!isInUse) return <Button text="Take it" onClick={() => void act("take")} />;
    const question = { text: `Take ${train.name} away from the other throttle?`, yes: "Take it" };
    return <OnceButton key={train.id} text="Steal" question={question} action={() => act("take", { steal: true })} />;
  }

  function controls(cab: ShownCab): VNode[] {
    const drive = (percent: number, turn: string): Promise<boolean> => act("drive", { percent, turn });
    const { block, why } = cab.train;
    return [
      <div class="news">
        <p role="status">
          <span>{[block && `In ${block}`, whoDrives(cab)].filter(Boolean).join(". ")}</span>
          <span class="why">{cab.isShunting ? "Shunting: no signal or train will stop it" : why}</span>
        </p>
        {offer(cab)}
      </div>,
      <div class="functions">{cab.functions.map(functionButton)}</div>,
      <Lever key={cab.train.id} percent={cab.percent} turn={cab.turn} disabled={page.readOnly} drive={drive} />,
      <div class="motion">
        {directionButton(cab, "reverse", "Reverse")}
        {directionButton(cab, "forward", "Forward")}
        {!page.readOnly && <StopButton text="Stop" onClick={() => void act("stop")} />}
      </div>,
    ];
  }

  return () => {
    const { roster, cab } = page.state;
    if (roster.length === 0) return <p>There is no locomotive to drive. Add one to the layout.</p>;
    const id = roster.some((one) => one.id === chosen.value) ? chosen.value : "";
    return (
      <div class="sb-throttle">
        <select aria-label="Locomotive" value={id} onChange={(event) => choose(typedIn(event))}>
          <option value="">{id === "" ? "Choose a locomotive" : "None"}</option>
          {roster.map((one) => (
            <option value={one.id}>{one.name}</option>
          ))}
        </select>
        {cab?.train.id === id && controls(cab)}
      </div>
    );
  };
});

function whoDrives({ train: { state, destination }, percent, isInUse, isDrivenElsewhere }: ShownCab): string | false {
  if (state === "running" || state === "waiting") return `It drives itself to ${destination}`;
  if (isInUse) return "Another throttle has it";
  if (percent === undefined) return "Its speed is not known";
  return isDrivenElsewhere && "Someone else is driving it";
}
