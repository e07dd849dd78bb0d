// Starting a backtest and following it to its end.

import { collectionPath, isPassing, request } from "../api.js";

const POLL_MS = 400;
const PATIENCE = 25;

/** Resolve to the finished job, after `watch(job)` at each step. Aborting `signal` cancels it. */
export async function runBacktest(name, json, watch, signal) {
  let job = await request(collectionPath(name, "/backtests"), { json });
  const path = `v1/jobs/${encodeURIComponent(job.id)}`;
  let faults = 0;
  while (job.status === "queued" || job.status === "running") {
    watch(job);
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    try {
      job = await request(path, { method: signal.aborted ? "DELETE" : "GET" });
      faults = 0;
    } catch (error) {
      if (!isPassing(error) || ++faults > PATIENCE) throw error;
    }
  }
  return job;
}
