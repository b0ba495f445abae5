import { defineComponent, ref, type VNode } from "vue";
import { Button, scrollIntoView, type ButtonProps } from "./controls";

/** Longer than the pause within a slow double tap. */
const SETTLE_MS = 700;

/**
 * The second half of a double tap lands on whatever has taken the button's place: the "Yes" of its question, or the
 * button of the next row. So after a tap, and again after its answer, all such buttons of a widget ignore taps.
 */
const isSettling = ref(false);
let settleTimer: number | undefined;

function settle(): void {
  isSettling.value = true;
  clearTimeout(settleTimer);
  settleTimer = window.setTimeout(() => (isSettling.value = false), SETTLE_MS);
}

/** A button that always works, however often it is tapped. A double tap cannot hit a `OnceButton` that takes its place. */
export function StopButton({ onClick, ...looks }: ButtonProps): VNode {
  const stop = (): void => {
    settle();
    onClick?.();
  };
  return <Button look="danger" icon="octagon" {...looks} onClick={stop} />;
}
StopButton.inheritAttrs = false;

interface Props extends Omit<ButtonProps, "onClick" | "isDeaf"> {
  /** If it gives a promise, the button ignores taps until that has settled. */
  readonly action: () => unknown;
  /**
   * Asked first, in place of this button and those beside it. Give the button a `key` that names what the question is
   * about, and the question goes when that changes.
   */
  readonly question?: { readonly text: string; readonly yes: string };
}

/** A button for what cannot be undone. A double tap neither fires it twice nor answers its question. */
export const OnceButton = defineComponent(
  (props: Props) => {
    const isAsking = ref(false);
    const isActing = ref(false);

    async function act(): Promise<void> {
      isAsking.value = false;
      isActing.value = true;
      try {
        await props.action();
      } finally {
        isActing.value = false;
        settle();
      }
    }

    function button(looks: ButtonProps, onTap: () => unknown): VNode {
      const isDeaf = (): boolean => isSettling.value || isActing.value;
      const onClick = (): void => {
        if (isDeaf()) return;
        settle();
        onTap();
      };
      return <Button {...looks} isDeaf={isDeaf()} onClick={onClick} />;
    }

    return () => {
      const { text, icon, label, look, disabled, question } = props;
      if (!question || !isAsking.value) {
        return button({ text, icon, label, look, disabled }, question ? () => (isAsking.value = true) : act);
      }
      return (
        <div class="sb-question" role="alertdialog" aria-label={question.text} ref={scrollIntoView}>
          <p>{question.text}</p>
          {button({ text: question.yes, look: "danger", disabled }, act)}
          {button({ text: "Cancel" }, () => (isAsking.value = false))}
        </div>
      );
    };
  },
  { props: ["text", "icon", "label", "look", "disabled", "action", "question"] },
);
