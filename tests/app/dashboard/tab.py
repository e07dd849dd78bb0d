"""The dashboard in a browser tab, used as a person would use it."""

import re
from urllib.parse import urlencode

from playwright.sync_api import expect

from tests.servers.process import wait_until

DEADLINE_MS = 60_000

_DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
}"""


class Tab:
    """`faults` gathers exceptions, console errors, policy violations and calls to other hosts."""

    def __init__(self, page, origin):
        self.page, self.faults, self._expected = page, [], []
        page.set_default_timeout(DEADLINE_MS)
        page.clock.install()
        page.on("pageerror", lambda error: self.faults.append(error.stack))
        page.on("console", self._note)
        page.on(
            "request",
            lambda sent: sent.url.startswith((origin, "data:")) or self.faults.append(sent.url),
        )

    def _note(self, message):
        if message.type == "error" and not any(text in message.text for text in self._expected):
            self.faults.append(message.text)

    def expect_refusals(self, *statuses):
        """The browser logs each refused request as an error; these are part of the test."""
        self._expected += [f"responded with a status of {status}" for status in statuses]

    def close(self):
        self.page.unroute_all(behavior="ignoreErrors")
        self.page.context.close()

    def __getitem__(self, selector):
        return self.page.locator(selector)

    def open(self, **view):
        self.page.goto(f"/?{urlencode(view)}")

    def show(self, **view):
        self.open(**{"collection": "c", **view})
        self.settle()

    def settle(self):
        """Wait until the bands are those of the controls."""
        expect(self["#view:not([hidden]) #bands"]).to_have_attribute("aria-busy", "false")

    def let_time_pass(self):
        """Bring on the next check for new readings."""
        self.page.clock.fast_forward(5000)

    def wait_until(self, condition, what):
        # Events reach Python only during a call to the browser.
        wait_until(lambda: self.page.evaluate("0") or condition(), what)

    def drop(self, name, text):
        self.page.evaluate(_DROP, [name, text])

    @property
    def cutoff(self):
        return self.page.get_by_role("slider", name="Cut-off")

    def read(self, chart, index):
        """Return the tooltip at a grid point, reached by keyboard: its title, and each row."""
        plot = self[f"#{chart}-chart .plot"]
        plot.press("Home")
        for _ in range(index):
            self.page.keyboard.press("ArrowRight")
        tooltip = plot.locator(".tooltip")
        rows = [row.split("\n") for row in tooltip.locator("div").all_inner_texts()]
        return tooltip.locator("strong").inner_text(), {name.strip(): text for name, text in rows}


def numbers(text):
    return [float(n) for n in re.findall(r"-?[\d.]*\d", text.replace(",", "").replace("−", "-"))]
