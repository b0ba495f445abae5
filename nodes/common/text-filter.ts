/** A test for text that has every word of the filter, and none of the words that start with a minus. */
export function textFilter(filter: string): (text: string) => boolean {
  const words = filter.toLowerCase().split(/\s+/, 20).filter(Boolean);
  return (text) => {
    const lower = text.toLowerCase();
    return words.every((word) => (/^-./.test(word) ? !has(lower, word.slice(1)) : has(lower, word)));
  };
}

/** A number must stand alone, so that `turnout 5` does not bring up turnout 51. */
function has(text: string, word: string): boolean {
  return /^\d+$/.test(word) ? text.split(/\D+/).includes(word) : text.includes(word);
}
