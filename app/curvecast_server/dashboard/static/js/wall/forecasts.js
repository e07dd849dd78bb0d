// The forecasts of the sensors in view, one request at a time.
//
// The same sensors make the same URL, so the browser sends its ETag, and gets no body if nothing
// has changed.

import { fleetPath, request } from "../api.js";
import { PATIENCE_MS } from "./sensors.js";

const MOST_AT_ONCE = 24;
// Proxies commonly refuse a request line of over 8 KB.
const LONGEST_QUERY = 2000;

export class Forecasts {
  #answers = new Map();
  #current = new Set();
  #wanted = [];
  #isAsking = false;
  #closing = new AbortController();

  /** `onAnswer(label)` is called for each sensor that gets its forecast, or an `error`. */
  constructor(fleet, level, onAnswer) {
    Object.assign(this, { fleet, level, onAnswer });
  }

  get(label) {
    return this.#answers.get(label);
  }

  /** Fetch these sensors' forecasts, in place of any that were wanted before. */
  async want(labels) {
    this.#wanted = labels.toSorted();
    if (this.#isAsking) return;
    this.#isAsking = true;
    try {
      for (let batch; (batch = this.#nextBatch()).length; ) await this.#ask(batch);
    } finally {
      this.#isAsking = false;
    }
  }

  /** Have all fetched anew when next wanted. Those in view stay up until then. */
  expire() {
    this.#current.clear();
    for (const label of this.#answers.keys()) {
      if (!this.#wanted.includes(label)) this.#answers.delete(label);
    }
  }

  close() {
    this.#wanted = [];
    this.#closing.abort();
  }

  #nextBatch() {
    const due = this.#wanted.filter((label) => !this.#current.has(label)).slice(0, MOST_AT_ONCE);
    let length = 0;
    return due.filter((label, k) => {
      length += encodeURIComponent(label).length;
      return !k || length <= LONGEST_QUERY;
    });
  }

  async #ask(labels) {
    const { signal } = this.#closing;
    labels.forEach((label) => this.#current.add(label));
    const { sensors } = await request(fleetPath(this.fleet, "/forecast"), {
      query: [["levels", this.level], ...labels.map((label) => ["sensors", label])],
      background: true,
      timeout: PATIENCE_MS,
      signal,
    }).catch((error) => ({ sensors: labels.map((sensor) => ({ sensor, error })) }));
    if (signal.aborted) return;
    for (const answer of sensors) {
      this.#answers.set(answer.sensor, answer);
      this.onAnswer(answer.sensor);
    }
  }
}
