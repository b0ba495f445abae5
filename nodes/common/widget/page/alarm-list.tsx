import type { VNode } from "vue";
import type { Alarm } from "../../../../lib/layout/events/event";
import "./alarm-list.css";
import { Icon } from "./controls";
import type { Page } from "./define-page";
import { OnceButton } from "./once-button";

/** Gives a component that lists the layout's alarms, each with the buttons that end it. */
export function useAlarmList(page: Page<{ readonly alarms: readonly Alarm[] }>): () => VNode {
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
              {action && (
                <OnceButton
                  text={action.label}
                  question={action.warning ? { text: action.warning, yes: action.label } : undefined}
                  look="primary"
                  action={() => page.act("endAlarm", id)}
                />
              )}
              <OnceButton text="Dismiss" action={() => page.act("dismissAlarm", id)} />
            </div>
          )}
        </li>
      ))}
    </ul>
  );
}
