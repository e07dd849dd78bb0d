"""Tables as the docs hold them."""

from collections.abc import Sequence


def show(title: str, table: Sequence[Sequence[str]]) -> None:
    """Print a title and a Markdown table, whose first row is its head."""
    lines = [table[0], ["---"] * len(table[0]), *table[1:]]
    print(f"\n{title}\n", *("| " + " | ".join(line) + " |" for line in lines), sep="\n", flush=True)
