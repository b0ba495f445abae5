import { defineComponent, shallowRef } from "vue";

/** The least time between two speeds of one drag, which spares the bus. */
const PACE_MS = 100;
/** In pixels. A tap that wobbles by less than this is no drag. */
const SLACK = 4;
const KEYS: Readonly<Record<string, number>> = {
  ArrowUp: 2,
  ArrowRight: 2,
  ArrowDown: -2,
  ArrowLeft: -2,
  PageUp: 10,
  PageDown: -10,
  Home: -100,
};

interface Props {
  readonly percent: number | undefined;
  /** When this changes, the lever slips out of the thumb that holds it. */
  readonly turn: string;
  readonly disabled: boolean;
  readonly drive: (percent: number, turn: string) => Promise<unknown>;
}

/** The speed. It moves with a thumb from wherever that touches it, so no tap can give full speed. */
export const Lever = defineComponent(
  (props: Props) => {
    /** Where the lever has been put. It is shown until the train has had time to report that speed. */
    const wanted = shallowRef<{ readonly percent: number; readonly turn: string }>();
    let grip: { y: number; percent: number; turn: string; pointer: number; hasMoved: boolean } | undefined;
    /** The turn in which the key that is held went down. */
    let keyTurn = props.turn;
    let sent: unknown;
    let pause: number | undefined;

    const shown = (): number | undefined => (wanted.value?.turn === props.turn ? wanted.value.percent : props.percent);

    function put(position: number, turn: string): void {
      const percent = Math.round(Math.max(0, Math.min(100, position)));
      if (props.disabled || turn !== props.turn || percent === shown()) return;
      wanted.value = { percent, turn };
      if (pause === undefined || percent === 0) send();
    }

    function send(): void {
      const move = wanted.value;
      clearTimeout(pause);
      pause = undefined;
      if (!move || move === sent || move.turn !== props.turn) return;
      sent = move;
      pause = window.setTimeout(send, PACE_MS);
      const follow = (): void => {
        if (wanted.value === move) wanted.value = undefined;
      };
      void props.drive(move.percent, move.turn).then(() => setTimeout(follow, 5 * PACE_MS));
    }

    function onDown({ currentTarget, pointerId, clientY }: PointerEvent): void {
      (currentTarget as Element).setPointerCapture(pointerId);
      grip = { y: clientY, percent: shown() ?? 0, turn: props.turn, pointer: pointerId, hasMoved: false };
    }

    function onMove({ currentTarget, pointerId, clientY }: PointerEvent): void {
      if (grip?.pointer !== pointerId) return;
      grip.hasMoved ||= Math.abs(grip.y - clientY) > SLACK;
      const travel = (currentTarget as Element).querySelector(".travel")?.clientHeight ?? Infinity;
      if (grip.hasMoved) put(grip.percent + (100 * (grip.y - clientY)) / travel, grip.turn);
    }

    /** Otherwise Chromium takes a quick drag for a fling, and swallows the next tap, which may be the one on Stop. */
    function onTouch(event: TouchEvent): void {
      if (!props.disabled) event.preventDefault();
    }

    function onKey(event: KeyboardEvent): void {
      const step = KEYS[event.key];
      if (step === undefined) return;
      event.preventDefault();
      if (!event.repeat) keyTurn = props.turn;
      put((shown() ?? 0) + step, keyTurn);
    }

    return () => {
      const percent = shown();
      return (
        <div
          class="lever"
          role="slider"
          tabindex="0"
          aria-label="Speed"
          aria-orientation="vertical"
          aria-valuenow={percent ?? 0}
          aria-disabled={props.disabled || undefined}
          style={{ "--share": (percent ?? 0) / 100 }}
          onPointerdown={onDown}
          onPointermove={onMove}
          onLostpointercapture={() => (grip = undefined)}
          onTouchmove={onTouch}
          onKeydown={onKey}
        >
          <div class="travel">
            <div class="handle">{percent === undefined ? "?" : `${percent}%`}</div>
          </div>
        </div>
      );
    };
  },
  { props: ["percent", "turn", "disabled", "drive"] },
);
