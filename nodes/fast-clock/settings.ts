import { clockField } from "../fast-clock-source/source";

export const fields = { clock: clockField };
