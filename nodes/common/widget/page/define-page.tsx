import { createApp, h, ref, type VNode } from "vue";
import { Failure } from "./controls";
import { NodeLink, type Socket } from "./node-link";
import "./widget.css";

/** What a widget's page is given. */
export interface Page<State> {
  /** The id of the widget's node. */
  readonly id: string;
  /** The node's latest state. Whatever reads it while drawing is drawn again when it changes. */
  readonly state: State;
  /** Leave the controls out. The node would refuse them anyway. */
  readonly readOnly: boolean;
  /** Gives the answer to one of the node's questions or actions, or rejects with the reason. */
  readonly ask: <Result>(name: string, payload?: unknown) => Promise<Result>;
  /** Like `ask`, but shows a failure on the widget. Tells whether the action was done. */
  readonly act: (name: string, payload?: unknown) => Promise<boolean>;
}

/** The `ui-template` component that Dashboard has made for the widget. */
interface Template {
  readonly id: string;
  readonly props: { readonly readOnly: boolean };
  readonly $el: HTMLElement;
  readonly $socket: Socket;
}

/**
 * The default export of a widget's `page/main.tsx`. `setup` is a Vue component's: it runs once, when the first state has
 * arrived, and returns the function that draws.
 */
export function definePage<State>(setup: (page: Page<State>) => () => VNode): (template: Template) => () => void {
  return ({ id, props, $el, $socket }) => {
    const link = new NodeLink<State>($socket, id);
    const failure = ref("");
    const page: Page<State> = {
      id,
      get state() {
        return link.state.value as State;
      },
      readOnly: props.readOnly,
      ask: (name, payload) => link.ask(name, payload),
      async act(name, payload) {
        failure.value = "";
        try {
          await link.ask(name, payload);
          return true;
        } catch (error) {
          failure.value = (error as Error).message;
          return false;
        }
      },
    };
    const Content = { setup: () => setup(page) };
    const app = createApp(() => (
      <div class="sb-widget">
        {link.isLost.value && <p class="sb-notice">Node-RED cannot be reached, so this may be out of date.</p>}
        <div class={{ "sb-stale": link.isLost.value }}>{link.state.value === undefined ? [] : h(Content)}</div>
        {failure.value && <Failure text={failure.value} onDismiss={() => (failure.value = "")} />}
      </div>
    ));
    app.mount($el);
    return () => {
      link.close();
      app.unmount();
    };
  };
}
