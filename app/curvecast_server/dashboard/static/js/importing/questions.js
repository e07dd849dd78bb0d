// What a file leaves open, each asked as a list to pick from. Answers can be changed.

import { element, offer } from "../dom.js";

export const LAYOUTS = {
  series: "A timestamped reading in each row",
  long: "One point of a curve in each row",
  rows: "A curve in each row",
  columns: "A curve in each column",
};

/** The answer that leaves an option unset. */
export const AS_READ = "(as read)";

const WORDING = {
  value: "Which column holds the values?",
  time: "Which column holds the times?",
  id: "Which column names the curves?",
  group: "Which column holds the groups?",
  layout: "How does the file hold its curves?",
  filter: "Which rows should be imported?",
  sheet: "Which sheet or table should be read?",
  dayfirst: "Which comes first in a date?",
  decimal: "Which is the decimal mark?",
  aggregation: "What should be made of the rows?",
  timezone: "Which timezone is the sensor in?",
  encoding: "Which encoding does the file have?",
};

const LABELS = {
  layout: LAYOUTS,
  aggregation: { count: "Count them: each row is an event" },
  dayfirst: { true: "The day: 01/02 is 1 February", false: "The month: 01/02 is 2 January" },
  decimal: { ".": "The point: 1.5", ",": "The comma: 1,5" },
};

export class Questions {
  #area;
  #answered;

  constructor(area, answered) {
    this.#area = area;
    this.#answered = answered;
  }

  /** Add the question of an `ambiguous_file` or `not_in_file` problem, or one in that form. */
  ask({ option, candidates, detail, labels = LABELS[option] }, { focus }) {
    this.#remove((select) => !select.value);
    const select = element("select", { name: option, required: true });
    const choices = candidates.map((value) => [value, labels?.[value] ?? value]);
    offer(select, [["", "Choose…"], ...choices], "");
    const cause = element("span", { className: "hint" }, detail.split(" Pass the option")[0]);
    const field = element(
      "label",
      { className: "field" },
      WORDING[option] ?? option,
      select,
      cause,
    );
    select.onchange = () => {
      // Later questions followed from the old answer.
      while (field.nextSibling) field.nextSibling.remove();
      this.#answered();
    };
    this.#area.append(field);
    if (focus) select.focus();
  }

  has(option) {
    return this.#selects().some(({ name }) => name === option);
  }

  addAnswersTo(query) {
    for (const { name, value } of this.#selects()) {
      if (value && value !== AS_READ) query[name === "filter" ? "append" : "set"](name, value);
    }
  }

  /** Drop the open question, and any about an option that is now given in another way. */
  forget(option) {
    this.#remove((select) => !select.value || select.name === option);
  }

  clear() {
    this.#area.replaceChildren();
  }

  #selects() {
    return [...this.#area.querySelectorAll("select")];
  }

  #remove(isUnwanted) {
    for (const select of this.#selects().filter(isUnwanted)) select.parentNode.remove();
  }
}
