// The names of the collections.

import { request } from "../api.js";

const PAGE = 1000;

export async function listNames(options) {
  const names = [];
  for (;;) {
    const query = { offset: names.length, limit: PAGE };
    const { collections } = await request("v1/collections", { ...options, query });
    names.push(...collections.map(({ name }) => name));
    if (collections.length < PAGE) return names;
  }
}
