/** What went wrong, in a form that programs can rely on while the wording improves. */
export type ErrorCode =
  /** A setting, message or argument that is not allowed. */
  | "bad-input"
  /** A file that cannot be understood. */
  | "bad-file"
  /** A peer that broke its protocol. */
  | "bad-reply"
  | "cancelled"
  | "closed"
  /** The operating system refused a file operation. */
  | "io"
  /** A queue, buffer or file reached its stated limit. */
  | "limit"
  | "link-down"
  | "not-found"
  /** The peer understood and said no. */
  | "refused"
  | "timeout"
  | "unsupported"
  /** A fault in Signalbox or in a listener. */
  | "internal";

export interface ErrorDetails {
  /** A finer, protocol-specific cause that is as stable as the code, such as `no-decoder`. */
  readonly reason?: string;
  readonly cause?: unknown;
}

export class SignalboxError extends Error {
  readonly code: ErrorCode;
  readonly reason: string | undefined;

  constructor(code: ErrorCode, message: string, details: ErrorDetails = {}) {
    super(message, details.cause === undefined ? undefined : { cause: details.cause });
    this.code = code;
    this.reason = details.reason;
  }

  /** Node-RED shows this text in the debug pane and to Catch nodes, where a class name is only noise. */
  override toString(): string {
    return this.message;
  }
}

export function toError(thrown: unknown): SignalboxError {
  if (thrown instanceof SignalboxError) return thrown;
  return new SignalboxError("internal", thrown instanceof Error ? thrown.message : show(thrown), { cause: thrown });
}

/** The `code` of an error from the operating system, such as `ENOENT`. */
export function systemCode(thrown: unknown): string | undefined {
  return thrown instanceof Error && "code" in thrown && typeof thrown.code === "string" ? thrown.code : undefined;
}

/** The usual shape of a refusal: `Turnout 5000 is not allowed: use a whole number from 1 to 2048`. */
export function badInput(what: string, value: unknown, allowed: string): SignalboxError {
  const missing = value === undefined || value === null || value === "";
  const problem = missing ? "is missing" : `${show(value)} is not allowed`;
  return new SignalboxError("bad-input", `${what.charAt(0).toUpperCase()}${what.slice(1)} ${problem}: use ${allowed}`);
}

/** @param what starts the refusal: "The backup". */
export function checkFileSize(what: string, bytes: number, maxBytes: number): void {
  if (bytes > maxBytes) throw new SignalboxError("limit", `${what} has ${bytes} bytes: the limit is ${maxBytes}`);
}

const SHOWN_LENGTH = 80;

/** Any value as one short line, so that text from a user or a device cannot forge or flood a log. */
export function show(value: unknown): string {
  const text = printable(serialise(typeof value === "string" ? value.slice(0, SHOWN_LENGTH) : value));
  return text.length > SHOWN_LENGTH ? `${text.slice(0, SHOWN_LENGTH)}…` : text;
}

/** Replaces line breaks and terminal controls with spaces. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, " ");
}

function serialise(value: unknown): string {
  if (value instanceof Uint8Array) return `(${value.length} bytes)`;
  if (typeof value === "function" || typeof value === "symbol") return `(a ${typeof value})`;
  if (typeof value === "number" || typeof value === "bigint" || value === undefined) return String(value);
  try {
    return JSON.stringify(value);
  } catch {
    return "(an object)";
  }
}
