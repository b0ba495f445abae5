/** The program of a rehearsal's thread. It is given a script, and any message cancels it. */
import { parentPort, workerData } from "node:worker_threads";
import { toError } from "../../core/errors";
import { Rehearsal } from "./rehearsal";
import type { Script } from "./script";
import type { News } from "./thread";

const PROGRESS_MS = 200;

const tell = (news: News): void => parentPort?.postMessage(news);

async function rehearse(): Promise<void> {
  const rehearsal = new Rehearsal(workerData as Script);
  parentPort?.on("message", () => rehearsal.cancel());
  setInterval(() => tell({ progress: rehearsal.progress }), PROGRESS_MS);
  const report = await rehearsal.run();
  tell({ progress: rehearsal.progress, report });
}

rehearse().catch((error: unknown) => {
  const { code, message } = toError(error);
  tell({ code, message });
});
