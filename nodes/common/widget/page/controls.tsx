import type { VNode } from "vue";

/** One of the Material Design Icons that Dashboard loads, by its name without `mdi-`. */
export function Icon({ name }: { readonly name: string }): VNode {
  return <i class={`sb-icon mdi mdi-${name}`} aria-hidden="true" />;
}

export interface ButtonProps {
  readonly text?: string;
  readonly icon?: string;
  /** The tooltip, and the name that a screen reader says. A button with no text needs one. */
  readonly label?: string;
  readonly look?: "plain" | "primary" | "danger";
  readonly disabled?: boolean;
  /** It ignores taps for the moment, but keeps its look and the keyboard's focus. */
  readonly isDeaf?: boolean;
  /** Without it the button submits its form. */
  readonly onClick?: () => unknown;
}

export function Button({ text, icon, label, look, disabled, isDeaf, onClick }: ButtonProps): VNode {
  return (
    <button
      type={onClick ? "button" : "submit"}
      class={["sb-button", `sb-${look ?? (text ? "tonal" : "plain")}`]}
      title={label}
      aria-label={label}
      disabled={disabled}
      aria-disabled={isDeaf || undefined}
      onClick={onClick}
    >
      {icon && <Icon name={icon} />}
      {text}
    </button>
  );
}
// Otherwise Vue would add `onClick` to the element a second time.
Button.inheritAttrs = false;

/** Vue calls a `ref` at every redraw, and only the first call may scroll. */
const scrolledTo = new WeakSet<Element>();

/** The `ref` of something that opens inside a list, perhaps below the list's edge. */
export function scrollIntoView(element: unknown): void {
  if (!(element instanceof Element) || scrolledTo.has(element)) return;
  scrolledTo.add(element);
  element.scrollIntoView({ block: "nearest" });
}

export function Failure({ text, onDismiss }: { readonly text: string; readonly onDismiss: () => unknown }): VNode {
  return (
    <p class="sb-notice sb-failure" role="alert">
      <span>{text}</span>
      <Button icon="close" label="Dismiss" onClick={onDismiss} />
    </p>
  );
}
Failure.inheritAttrs = false;

/** The text in the box that an `input` or `change` event came from. */
export function typedIn(event: Event): string {
  return (event.target as HTMLInputElement).value;
}
