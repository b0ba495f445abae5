/** The page goes by the browser's own clock, whatever time zone Node-RED's computer is set to. */

const twoDigits = (number: number): string => String(number).padStart(2, "0");

/** `2026-12-25`, as a date box has it. */
export function dayOf(time: Date): string {
  return `${time.getFullYear()}-${twoDigits(time.getMonth() + 1)}-${twoDigits(time.getDate())}`;
}

export function timeOf(time: Date): string {
  return [time.getHours(), time.getMinutes(), time.getSeconds()].map(twoDigits).join(":");
}

export function dayAfter(day: string, days: number): string {
  const time = new Date(`${day}T12:00`);
  time.setDate(time.getDate() + days);
  return dayOf(time);
}

/** The whole day, or the day up to the end of the minute `until`. */
export function spanOf(day: string, until: string): { from: string; to: string } {
  const end = until ? Date.parse(`${day}T${until}`) + 60_000 : Date.parse(`${dayAfter(day, 1)}T00:00`);
  return { from: new Date(`${day}T00:00`).toISOString(), to: new Date(end).toISOString() };
}
