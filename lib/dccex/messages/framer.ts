/** The longest message that is kept. A list of 1,000 turnouts fits. */
export const MAX_MESSAGE_LENGTH = 8192;

/**
 * Cuts the messages out of a station's text, and drops what stands between them. A message runs from `<` to `>`, but a
 * quoted name may hold either sign, and a diagnostic (`<* … *>`) may hold anything, over several lines.
 */
export class Framer {
  /** Messages that were cut short or too long. */
  damaged = 0;
  readonly #deliver: (text: string) => void;
  #text = "";
  #isQuoted = false;

  constructor(deliver: (text: string) => void) {
    this.#deliver = deliver;
  }

  push(bytes: Buffer): void {
    for (const character of bytes.toString("latin1")) {
      if (this.#text.startsWith("<*")) this.#continueDiagnostic(character);
      else if (character === "<" && !this.#isQuoted) this.#startAgain("<");
      else if (this.#text !== "") this.#continueMessage(character);
      if (this.#text.length > MAX_MESSAGE_LENGTH) this.#startAgain("");
    }
  }

  #continueDiagnostic(character: string): void {
    // A reset can cut a diagnostic short, and the banner that follows must not be taken for the rest of it.
    if (character === "<" && this.#text.endsWith("\n")) this.#startAgain("<");
    else this.#text += character;
    if (this.#text.endsWith("*>")) this.#finish();
  }

  #continueMessage(character: string): void {
    this.#text += character;
    if (character === "\n") this.#startAgain("");
    else if (character === '"') this.#isQuoted = !this.#isQuoted;
    else if (character === ">" && !this.#isQuoted) this.#finish();
  }

  #finish(): void {
    const text = this.#text;
    this.#text = "";
    // The station passes on the names in its configuration as they were saved, which is nearly always as UTF-8.
    this.#deliver(Buffer.from(text, "latin1").toString("utf8"));
  }

  #startAgain(text: string): void {
    if (this.#text !== "") this.damaged++;
    this.#text = text;
    this.#isQuoted = false;
  }
}
