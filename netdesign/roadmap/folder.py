"""The files of a roadmap."""

import csv
import io
import re
from collections.abc import Iterable
from pathlib import Path

from netdesign.errors import InputError, Problem
from netdesign.files import StrPath, check_writable, read_bytes, same_file, write_atomically
from netdesign.plan import Plan
from netdesign.plan.file import check_replaceable, is_plan_file
from netdesign.roadmap.page import PAGE_MARK, page
from netdesign.roadmap.result import Roadmap
from netdesign.text import visible

TABLE, PAGE = "roadmap.csv", "roadmap.html"
_COLUMNS = ("year", "component", "at", "place", "units", "cost", "discounted", "reason")
_PLAN_NAME = re.compile(r"year-([1-9]\d*)\.plan\.json")
_HEAD_BYTES = 1000


def plan_name(year: int) -> str:
    return f"year-{year}.plan.json"


class Folder:
    """It holds one roadmap at a time: with the first new plan, the files of an earlier one go."""

    def __init__(self, path: StrPath, years: int, inputs: Iterable[StrPath] = ()) -> None:
        """Refuses a folder that cannot be written, or in which something else than a roadmap would be lost."""
        self._path = Path(path)
        self._saved: dict[int, Plan] = {}
        if not self._path.is_dir():
            if self._path.exists():
                raise InputError(Problem("this is a file, and a roadmap needs a folder", str(path)))
            check_writable(next(up for up in (self._path, *self._path.parents) if up.absolute().parent.exists()))
            return
        for file in (self._path / TABLE, self._path / PAGE, *self._earlier_plans()):
            if any(same_file(file, Path(source)) for source in inputs):
                raise InputError(Problem("this is an input; choose another output", str(file)))
        for year in range(1, years + 1):
            check_replaceable(self._path / plan_name(year))
        for name, mark in ((TABLE, ",".join(_COLUMNS)), (PAGE, PAGE_MARK)):
            check_writable(file := self._path / name)
            if file.is_file() and (head := read_bytes(file, _HEAD_BYTES)).strip() and mark.encode() not in head:
                raise InputError(
                    Problem("no roadmap wrote this, and it would be lost; choose another folder", str(file))
                )

    def _earlier_plans(self) -> list[Path]:
        return [file for file in self._path.iterdir() if _PLAN_NAME.fullmatch(file.name) and is_plan_file(file)]

    def save_plans(self, plans: Iterable[Plan]) -> None:
        """From year 1 on."""
        for year, plan in enumerate(plans, start=1):
            if self._saved.get(year) is plan:
                continue
            try:
                self._path.mkdir(parents=True, exist_ok=True)
                plan.save(self._path / plan_name(year))
                self._drop_all_after(year)  # they stood on another plan for this year
            except OSError as error:
                raise InputError(Problem(f"cannot be written: {error.strerror}", str(self._path))) from None
            self._saved = {earlier: self._saved[earlier] for earlier in range(1, year)} | {year: plan}

    def _drop_all_after(self, year: int) -> None:
        kept = {plan_name(earlier) for earlier in range(1, year + 1)}
        for file in (self._path / TABLE, self._path / PAGE, *self._earlier_plans()):
            if file.name not in kept:
                file.unlink(missing_ok=True)

    def save(self, roadmap: Roadmap) -> None:
        """A roadmap without any year leaves the folder as it was."""
        if roadmap.years:
            self.save_plans(year.plan for year in roadmap.years)
            write_atomically(self._path / TABLE, table(roadmap))
            write_atomically(self._path / PAGE, page(roadmap))


def table(roadmap: Roadmap) -> str:
    """A row for each purchase, and one for a year without any."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_COLUMNS)
    for year in roadmap.years:
        purchases = year._backbone.purchases or ()
        for bought, reason in zip(purchases, year.reasons, strict=True):
            discounted = bought.cost / (1 + roadmap.discount) ** (year.year - 1)
            what = _text(bought.component), bought.at, _text(bought.place or ""), bought.units
            writer.writerow([year.year, *what, f"{bought.cost:.12g}", f"{discounted:.12g}", _text(reason)])
        if not purchases:
            writer.writerow([year.year, "", "", "", 0, 0, 0, "nothing is bought"])
    return text.getvalue()


def _text(name: str) -> str:
    text = visible(name)
    return f"'{text}" if text.lstrip().startswith(tuple("=+-@")) else text  # or a spreadsheet would run it
