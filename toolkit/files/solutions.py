"""Reads the values that a mixed-integer solver gives to the variables of an exported model.

Most solvers write a line for each variable: perhaps a number, then the name, then the value. They
differ in the lines around those, of which only a few matter. CPLEX writes XML, and a solver with
the AMPL interface writes no names.
"""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NoReturn

from lxml import etree

from formulations.data import MAX_NUMBER
from formulations.errors import InputError, Problem
from toolkit.files import ampl
from toolkit.files.text import read_bytes, read_text

Values = dict[str, tuple[float, int | None]]
"""By the name of each variable, its value and its line."""

_NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_ENTRY = re.compile(
    r"(?:\*\* ?)?(?:[0-9]+ )?(?P<name>[A-Za-z_][\w.(),#]*)"
    r"(?: \*| B| N[LUFS])?(?: (?P<value>\S+).*)?"
)
"""CBC puts ** before a line that breaks a bound. GLPK puts * or a basis status before a value."""
_NAME_LAST = re.compile(r"[0-9]+ (?:[A-Z]{2} )?\S+ \S+ (?P<value>\S+) (?:\S+ ){0,2}(?P<name>\S+)")
"""The pretty style of HiGHS: index, status, two bounds, the value, its dual, the type, the name."""
_LONG_NAME = re.compile(r"(?m)^( *[0-9]+ \S+) *\n(?= {12})(.*)")
"""GLPK moves the values after a long name to the next line."""
_EXPORTED_NAME = re.compile(r"(?<![\w.])[A-Za-z_]\w*[.(]\w")
"""With a block or an index. Any other name is told from a word by the number that follows it."""
_OBJECTIVE = re.compile(
    rf"(?:.* - |# )?(?:objective(?: value)?|=obj=)(?:: \S+ =|:| =)? ({_NUMBER})(?: \(.*)?", re.I
)
_COUNT = re.compile(r"(?:# Columns -?|Columns: )([0-9]{1,9})(?: \(.*)?")
# Values stand from the top of a file or from a start, until a pause or the end.
_START = re.compile(r"# Columns.*|No\. Column name.*")
_PAUSE = re.compile(r"# Primal solution.*|# Rows.*|Rows|No\. Row name.*|s (mip|bas|ipt) .*")
_END = re.compile(r"# Dual solution.*|# Basis|(Integer feasibility|Karush.*) conditions:")
_NO_ANSWER = re.compile(
    r"\b(infeas(ible)?|unbounded|undefined|empty|no (integer )?solution)\b|^None$", re.I
)
_NOT_OURS = re.compile(r"ONE_VAR_CONSTANT|[cr]_[elu]_(.*_|ONE_VAR_CONSTANT)")
"""The rows, and the column by which Pyomo writes a constant."""
_COMMENTS = "#", "Problem:"
_WHOLE_FILE = "Give the whole file, as the solver wrote it."


def read_answer(path: Path) -> tuple[Values, float | None]:
    """The values, and the objective if the file states one."""
    text = "Options" if ampl.is_binary(read_bytes(path)) else read_text(path)
    if re.search(r"(?m)^Options *$", text):
        return _from_ampl(path), None
    reader = _Reader(path)
    if not text.strip():
        reader.fail("it is empty", "See the solver's log for why it wrote no solution.", None)
    if text.lstrip().startswith("<"):
        reader.read_xml(text.lstrip())
    else:
        reader.read_lines(text)
    if not reader.count and reader.objective is None:
        remedy = (
            "Give a solution file with a name and a value on each line. For GLPK, use --output."
        )
        reader.fail("it gives no values by name", remedy, None)
    return reader.values, reader.objective


def _from_ampl(path: Path) -> Values:
    """A solver that stopped at a limit may still have a sound award."""
    solution = ampl.read_solution(path)
    if (fault := ampl.unfinished(path, solution.code)) and (solution.code or 0) // 100 != 4:
        raise InputError(fault)
    reader = _Reader(path)
    for name, value in solution.values.items():
        reader.add(name, repr(value), None)
    return reader.values


class _Reader:
    def __init__(self, path: Path) -> None:
        self.path, self.count = path, 0
        self.values: Values = {}
        self.objective: float | None = None

    def fail(self, message: str, remedy: str, line: int | None) -> NoReturn:
        raise InputError(Problem(message, remedy, str(self.path), line))

    def add(self, name: str, text: str, line: int | None) -> None:
        self.count += 1
        if _NOT_OURS.fullmatch(name):
            return
        value = float(text) if re.fullmatch(_NUMBER, text) else math.nan
        if not abs(value) <= MAX_NUMBER**2:
            found = f'the value "{text[:40]}", which is no usable number' if text else "no value"
            self.fail(f"{name[:200]} has {found}", _WHOLE_FILE, line)
        if name in self.values:
            message = f"{name} already has a value, on line {self.values[name][1]}"
            self.fail(message, "Give a file with one solution.", line)
        self.values[name] = value, line

    def check_status(self, words: str, line: int | None) -> None:
        if _NO_ANSWER.search(words):
            message = f'the solver reports that it has no answer: "{words[:100]}"'
            remedy = "Solve the instance without --solution, which names any rules in conflict."
            self.fail(message, remedy, line)

    def read_lines(self, text: str) -> None:
        lines = list(_lines(text))
        for number, line in lines:  # the status comes first, since it explains any other fault
            entry = _ENTRY.fullmatch(line)
            if not (
                line.startswith(_COMMENTS)
                or _EXPORTED_NAME.search(line)
                or (entry and _is_value(entry))
            ):
                self.check_status(line, number)
        pattern, is_paused, announced = _ENTRY, False, None
        for number, line in lines:
            if count := _COUNT.fullmatch(line):
                announced = int(count[1]), number
            if _START.fullmatch(line) or _PAUSE.fullmatch(line):
                is_paused = not _START.fullmatch(line)
            elif line.startswith("Index Status Lower"):
                pattern = _NAME_LAST
            elif stated := _OBJECTIVE.fullmatch(line):
                self.objective = float(stated[1])
            elif is_paused or line.startswith(_COMMENTS):
                continue
            elif (entry := pattern.fullmatch(line)) and _is_value(entry):
                self.add(entry["name"], entry["value"] or "", number)
            elif _EXPORTED_NAME.search(line):
                self.fail("this line is not a name and a value", _WHOLE_FILE, number)
        if announced and announced[0] != self.count:
            message = f"it announces {announced[0]:,} values, and has {self.count:,}"
            self.fail(message, _WHOLE_FILE, announced[1])

    def read_xml(self, text: str) -> None:
        """Of several solutions, the first is CPLEX's best."""
        parser = etree.XMLParser(encoding="utf-8", resolve_entities=False, no_network=True)
        try:
            root = etree.fromstring(text.encode(), parser)
        except etree.XMLSyntaxError as error:
            self.fail("its XML is broken or cut short", _WHOLE_FILE, error.lineno)
        solution: Any = next(root.iter("CPLEXSolution"), root)
        for header in solution.iter("header"):
            self.check_status(header.get("solutionStatusString", ""), header.sourceline)
            if re.fullmatch(_NUMBER, stated := header.get("objectiveValue", "").strip()):
                self.objective = float(stated)
        for each in solution.iter("variable"):
            self.add(each.get("name", "").strip(), each.get("value", "").strip(), each.sourceline)


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """Each line that matters, with its number, and with single spaces between its words."""
    for number, line in enumerate(_LONG_NAME.sub(r"\1\2\n", text).split("\n"), start=1):
        if _END.fullmatch(line := " ".join(line.split())):
            return
        yield number, line


def _is_value(entry: re.Match[str]) -> bool:
    return bool(_EXPORTED_NAME.match(entry["name"]) or re.fullmatch(_NUMBER, entry["value"] or ""))
