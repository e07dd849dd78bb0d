// Requests to the service's public API.

import { askForKey, storedKey } from "./key.js";

/** A refusal, with the members of the service's problem; status 0 if there was no answer. */
export class Problem extends Error {
  constructor(members) {
    super(members.detail);
    Object.assign(this, members);
  }
}

export const collectionPath = (name, rest = "") =>
  `v1/collections/${encodeURIComponent(name)}${rest}`;

export const fleetPath = (name, rest = "") => `v1/fleets/${encodeURIComponent(name)}${rest}`;

/**
 * Return the answer's JSON. Paths are relative, so the service may sit under a proxy's prefix.
 * A refused key is asked for again, unless the request is made in the `background`.
 * After `timeout` milliseconds, if given, the service counts as not answering.
 */
export async function request(path, { background = false, ...options } = {}) {
  for (;;) {
    const key = storedKey();
    try {
      return await send(path, key, options);
    } catch (error) {
      const needsKey = error.status === 401 || error.code === "read_only_key";
      if (!needsKey || background) throw error;
      if (storedKey() === key && !(await askForKey(error.status))) throw error;
    }
  }
}

async function send(path, key, { query, json, file, method, signal, timeout }) {
  const headers = {};
  if (key) headers.authorization = `Bearer ${key}`;
  if (json || file)
    headers["content-type"] = json ? "application/json" : "application/octet-stream";
  const body = json ? JSON.stringify(json) : file;
  const url = query ? `${path}?${new URLSearchParams(query)}` : path;
  let response, text;
  try {
    response = await fetch(url, {
      method: method ?? (body ? "POST" : "GET"),
      headers,
      body,
      signal: AbortSignal.any([signal, timeout && AbortSignal.timeout(timeout)].filter(Boolean)),
    });
    text = await response.text();
  } catch {
    signal?.throwIfAborted();
    throw new Problem({ status: 0, detail: "The service does not answer." });
  }
  if (response.ok) return text ? JSON.parse(text) : null;
  if (response.headers.get("content-type")?.includes("problem+json")) {
    throw new Problem(JSON.parse(text));
  }
  const { status } = response;
  throw new Problem({ status, detail: `The service, or a proxy before it, answered ${status}.` });
}

/** Whether the same request may well succeed later. */
export const isPassing = ({ status }) => [0, 429, 502, 503, 504].includes(status);
