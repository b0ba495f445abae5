/** `bytes("B2 09 50 14")`. Kept apart from the library's own hex code, so that tests do not lean on it. */
export const bytes = (text) => Buffer.from(text.replace(/\s/g, ""), "hex");

export const hex = (data) =>
  Buffer.from(data)
    .toString("hex")
    .toUpperCase()
    .replace(/(..)(?=.)/g, "$1 ");
