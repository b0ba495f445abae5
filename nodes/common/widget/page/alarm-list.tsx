import { ref, watch, type VNode } from "vue";
import type { Alarm } from "../../../../lib/layout/events/event";
import "./alarm-list.css";
import { Button, Icon } from "./controls";
import type { Page } from "./define-page";

/** The buttons rest this long after the list has changed, so that the second half of a double tap hits no other alarm. */
const SETTLE_MS = 800;

/** Call it in a page's setup. It gives the function that draws the layout's alarms, each with the buttons that end it. */
export function useAlarmList(page: Page<{ readonly alarms: readonly Alarm[] }>): () => VNode {
  const isResting = ref(false);
  let timer: number | undefined;
  const rest = (): void => {
    isResting.value = true;
    clearTimeout(timer);
    timer = window.setTimeout(() => (isResting.value = false), SETTLE_MS);
  };
  watch(() => page.state.alarms.map(({ id }) => id).join(), rest);

  const button = (text: string, action: string, id: string): VNode => (
    <Button
      text={text}
      look={action === "endAlarm" ? "primary" : undefined}
      disabled={isResting.value}
      onClick={() => {
        rest();
        return page.act(action, id);
      }}
    />
  );

  return () => (
    <ul class="sb-alarms" aria-label="Alarms" aria-live="assertive">
      {page.state.alarms.map(({ id, text, time, action }) => (
        <li key={id}>
          <Icon name="alert" />
          <p>
            {text} <time datetime={time}>{new Date(time).toTimeString().slice(0, 5)}</time>
          </p>
          {!page.readOnly && (
            <div>
              {action && button(action, "endAlarm", id)}
              {button("Dismiss", "dismissAlarm", id)}
            </div>
          )}
        </li>
      ))}
    </ul>
  );
}
