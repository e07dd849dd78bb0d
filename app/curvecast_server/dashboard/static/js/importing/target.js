// The name of the collection that a file is offered to. One sensor is never offered to another's.

import { listNames } from "../collections/names.js";

const LONGEST = 100;
const LONGEST_CHOICE = 60;

export class Target {
  #field;
  #stem;
  #choices;
  #isTyped;

  constructor(field) {
    this.#field = field;
    field.addEventListener("input", () => (this.#isTyped = true));
  }

  begin(fileName) {
    this.#stem = slug(fileName.replace(/(\.[a-z]\w{0,6}){1,2}$/i, "")) || "data";
    this.#choices = null;
    this.#isTyped = false;
  }

  /** Name it after the file and the sensor that `query` picks. A typed name lasts while that does. */
  follow(query) {
    const choices = ["sheet", "filter", "value"].flatMap((option) => query.getAll(option));
    if (JSON.stringify(choices) === JSON.stringify(this.#choices)) return;
    this.#isTyped &&= (this.#choices ?? []).every((choice) => choices.includes(choice));
    this.#choices = choices;
    if (this.#isTyped) return;
    const picked = slug(choices.map((choice) => choice.split("=").at(-1)).join("-"));
    this.#field.value = joined(this.#stem, picked.slice(-LONGEST_CHOICE));
  }

  /** Unless the user chose the name, take a free one instead, and resolve to the one given up. */
  async giveWay(signal) {
    if (this.#isTyped) return null;
    const [taken, name] = [await listNames({ signal }), this.#field.value];
    let number = 2;
    while (taken.includes(joined(name, `${number}`))) number++;
    this.#field.value = joined(name, `${number}`);
    return name;
  }

  insistOn(name) {
    this.#field.value = name;
    this.#isTyped = true;
  }
}

function joined(stem, ending) {
  const tail = ending && `-${ending}`;
  return stem.slice(0, LONGEST - tail.length) + tail;
}

function slug(text) {
  return text
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .replace(/[^\w.]+/g, "-")
    .replace(/^\W+|\W+$/g, "");
}
