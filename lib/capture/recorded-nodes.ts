/** An alias map definition, or a node giving its id as it starts or when asked. */
const INTRODUCTION = /^:X[01]?(?:0701|9100|9101|9170|9171)([\dA-F]{3})N([\dA-F]{12});$/;
const SENDER = /([\dA-F]{3})N/;
const ROLL_CALL = /:X19490[\dA-F]{3}N;/;

/** Answers "who is there?" for the LCC nodes of a recording. Otherwise a quiet spell would look like a dead bus. */
export class RecordedNodes {
  readonly #ids = new Map<string, string>();
  #lastFrame = "";

  played(frame: string): void {
    const [, alias, id] = INTRODUCTION.exec(frame) ?? [];
    if (alias && id) this.#ids.set(alias, id);
    this.#lastFrame = frame;
  }

  /** The GridConnect text that answers what the connection sent, if any does. */
  answer(sent: string): string {
    if (!ROLL_CALL.test(sent)) return "";
    const verified = [...this.#ids].map(([alias, id]) => `:X19170${alias}N${id};\n`).join("");
    // A node that never gave its id can only claim its alias again.
    const alias = SENDER.exec(this.#lastFrame)?.[1];
    return verified || (alias ? `:X10700${alias}N;\n` : "");
  }
}
