"""Asks the programs whether they accept a campaign's settings, before anything runs."""

import re
import sys
from collections.abc import Iterable, Sequence

from . import job
from .config import LIBRARY, Setting
from .errors import CampaignError, nearest, unknown
from .plan import Cell, Run

WORD = re.compile(r"[A-Za-z][\w-]*")
# Which column of a movement file became what. Only the user can tell whether that is right.
READING = re.compile(r"(?m)^[\w-]+: (movement file .+)")


def _objection(
    cell: Cell, settings: Sequence[Setting], remarks: list[str] | None = None
) -> str | None:
    if cell.engine.check_flag is None:
        return None
    answer = cell.program.ask([*cell.arguments(settings), cell.engine.check_flag])
    if answer.returncode == 0:
        if remarks is not None:
            remarks += READING.findall(answer.stderr)
            remarks += (f"warning: {warning}" for warning in job.warnings(answer.stderr))
        return None
    paragraph = (answer.stderr.strip() or answer.stdout.strip()).partition("\n\n")[0]
    if fatal := re.search(r'msg="(.*)", ', paragraph):  # The cause in one of ns-3's aborts.
        return fatal[1]
    return " ".join(paragraph.split())[:600] or f"exit status {answer.returncode}"


def _check_name(cell: Cell, setting: Setting) -> None:
    def ask(arguments: Sequence[str]) -> str:
        types = [
            s
            for s in cell.settings
            if s.name == LIBRARY or "::" in s.value and s.name == "protocol"
        ]
        return cell.program.ask([*(cell.arguments(types) if types else []), *arguments]).stdout

    owner, _, name = setting.name.rpartition("::")
    if owner:
        attributes = re.findall(r"--(?:\w+::)+(\w+)=", ask([f"--PrintAttributes={owner}"]))
        if not attributes:
            types = re.findall(r"ns3::\S+", ask(["--PrintTypeIds"]))
            hint = f"; did you mean '{nearest(owner, types)}'?" if types else ""
            raise CampaignError(f"{setting.place}: ns-3 has no attributes in '{owner}'{hint}")
        if name not in attributes:
            raise unknown(setting.place, f"attribute of {owner}", name, attributes)
    elif name == "protocol":
        if not cell.engine.check_flag and name not in cell.program.flags(
            cell.engine.help_arguments
        ):
            raise CampaignError(
                f"{setting.place}: {cell.program.path.name} has no flag --protocol;"
                " give this row only a 'label' and 'parameters'"
            )
    else:
        flags = cell.program.flags(cell.engine.help_arguments)
        valid = {flag for flag in flags if not flag.startswith("Print")} - set(cell.engine.reserved)
        if name not in valid and f"--{name}=" not in ask(["--PrintGlobals"]):
            raise unknown(setting.place, "parameter", name, valid)


def _hint(value: str, objection: str) -> str:
    """The nearest of the words in the program's message, which lists the valid choices."""
    words = set(WORD.findall(objection)) - set(WORD.findall(value))
    for part in re.split(r"[,+]\s*", value):
        wrong = re.search(rf"['\"=]{re.escape(part)}(['\":]|$)", objection)
        number = re.search(r"-\d+$", part)
        choices = {re.sub(r"-N$", number[0], word) for word in words} if number else words
        if wrong and (match := nearest(part, choices, cutoff=0.6)):
            return f"; did you mean '{match}'?"
    return ""


def _explain(cell: Cell, objection: str) -> CampaignError:
    """Blames the first setting that brings about the same objection."""
    count = len(cell.settings)
    count = next(
        (n for n in range(count) if _objection(cell, cell.settings[:n]) == objection),
        count,
    )
    if count == 0:
        return CampaignError(f"{cell.program.path} cannot run {cell.name}:\n  {objection}")
    culprit = cell.settings[count - 1]
    _check_name(cell, culprit)
    name = culprit.name.rpartition("::")[2]
    return CampaignError(
        f"{culprit.place}: bad value '{culprit.value}' for '{name}'"
        f"{_hint(culprit.value, objection)}\n  {objection}"
    )


def check(runs: Iterable[Run]) -> None:
    """Raises an error that names the line of the first setting that a program refuses.

    What the programs say of settings that they accept is printed, each text once.
    """
    remarks: list[str] = []
    for cell in {id(run.cell): run.cell for run in runs}.values():
        for setting in cell.settings:
            # The program would not object: it takes these for questions, or never sees them.
            unseen = cell.arguments([setting]) == cell.arguments([])
            if setting.name.startswith("Print") or unseen or cell.engine.check_flag is None:
                _check_name(cell, setting)
        if (objection := _objection(cell, cell.settings, remarks)) is not None:
            raise _explain(cell, objection)
    for remark in dict.fromkeys(remarks):
        print(remark, file=sys.stderr)
