"""Tables and figures, and where they are written."""

from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

from benchmarks.paper.tables import fill_in

FOLDER = Path("build/paper")
PAGE = Path("docs/paper.md")


@dataclass(frozen=True)
class Report:
    """Markdown tables and figures, by name. The `further_tables` have no place in the manual."""

    tables: dict[str, str]
    further_tables: dict[str, str]
    figures: dict[str, Figure]

    def write(self, *, docs: bool) -> None:
        """Print the tables and save everything; with `docs`, in the manual too."""
        FOLDER.mkdir(parents=True, exist_ok=True)
        for name, table in (self.tables | self.further_tables).items():
            print(f"{name}\n\n{table}\n", flush=True)
            (FOLDER / f"{name}.md").write_text(f"{table}\n", encoding="utf-8")
        for name, figure in self.figures.items():
            figure.savefig(FOLDER / f"{name}.png", dpi=100)
        if not docs:
            return
        PAGE.write_text(fill_in(PAGE.read_text(encoding="utf-8"), self.tables), encoding="utf-8")
        for name in self.figures:
            # A palette makes the files a third as large.
            with Image.open(FOLDER / f"{name}.png") as image:
                small = image.convert("RGB").quantize(64, Image.Quantize.FASTOCTREE)
            small.save(PAGE.parent / "images" / f"paper-{name}.png", optimize=True)
