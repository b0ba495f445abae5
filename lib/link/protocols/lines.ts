/**
 * Cuts a channel's data into lines, which end in CR, LF or both, and gives them as Latin-1. An empty line is skipped,
 * and so is the whole of one that has more than `maxLength` bytes.
 */
export function lineSplitter(maxLength: number, onLine: (line: string) => void): (bytes: Buffer) => void {
  let partial = "";
  return (bytes) => {
    const lines = (partial + bytes.toString("latin1")).split(/[\r\n]/);
    partial = (lines.pop() ?? "").slice(0, maxLength + 1);
    for (const line of lines) if (line !== "" && line.length <= maxLength) onLine(line);
  };
}
