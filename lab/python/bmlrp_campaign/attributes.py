"""Gives each row the swept ns-3 attributes that it has, so that the other rows run only once."""

import contextlib
import functools
import re
from collections.abc import Callable, Mapping
from dataclasses import replace

from .config import LIBRARY, Campaign, Row, Setting
from .engines import Live
from .errors import CampaignError, unknown
from .programs import Program

# Whether a stored run of the row was given an attribute. A report may have no program to ask.
Witness = Callable[[Row, Program, str], bool]


def _is_short(name: str) -> bool:
    """ns-3's globals look the same, and so may a script's flags."""
    return bool(re.fullmatch(r"[A-Z]\w*", name))


class Attributes:
    def __init__(self, campaign: Campaign, programs: Mapping[Row, Program], seen: Witness) -> None:
        self._campaign, self._engine, self._programs = campaign, campaign.engine, programs
        self._seen = seen
        self._ask = functools.cache(self._answer)
        self._names = functools.cache(self._resolve)

    def _answer(self, row: Row, question: str) -> str:
        if not self._programs[row].files:
            return ""
        settings = (*self._campaign.settings, *row.settings)
        types = {s.name: s.argument for s in settings if s.name in (LIBRARY, "protocol")}
        return self._programs[row].ask([*self._engine.arguments(types), question]).stdout

    def _of_type(self, row: Row, owner: str) -> list[str]:
        listing = self._ask(row, f"--PrintAttributes={owner}")
        return re.findall(rf"--{re.escape(owner)}::(\w+)=", listing)

    def _has(self, row: Row, name: str) -> bool:
        owner, _, short = name.rpartition("::")
        return short in self._of_type(row, owner) or self._seen(row, self._programs[row], name)

    def _owners(self) -> dict[Row, str]:
        """The type of each row's protocol, if it has one."""
        owners = {}
        for row in self._programs:
            with contextlib.suppress(CampaignError):
                owners[row] = self._engine.attribute(row.protocol, "", "").removesuffix("::")
        return owners

    def _of_short(self, name: str, place: str) -> dict[Row, str]:
        rows, asks = self._programs, self._engine.help_arguments
        if any(name in program.flags(asks) for program in rows.values()):
            return dict.fromkeys(rows, name)
        owners = self._owners()
        full = {row: f"{owner}::{name}" for row, owner in owners.items()}
        if found := {row: full[row] for row in full if self._has(row, full[row])}:
            return found
        valid = {short for row, owner in owners.items() for short in self._of_type(row, owner)}
        others = {other.lower() for program in rows.values() for other in program.flags(asks)}
        is_global = any(f"--{name}=" in self._ask(row, "--PrintGlobals") for row in rows)
        if valid and not is_global and name.lower() not in others:
            raise unknown(place, "attribute of these protocols", name, valid)
        return dict.fromkeys(rows, name)  # `check` has the word on it.

    def _of_full(self, name: str) -> dict[Row, str]:
        rows = [row for row in self._programs if not self._engine.is_of_another(name, row.protocol)]
        if any("::" in row.protocol for row in rows):
            # The types of a library exist only in the rows that load it.
            rows = [row for row in rows if self._has(row, name)] or rows
        # If it is nobody's, the program warns of that.
        return dict.fromkeys(rows or self._programs, name)

    def _resolve(self, name: str, place: str) -> dict[Row, str]:
        """The name that a swept parameter has in each row that takes it."""
        if not isinstance(self._engine, Live):
            if _is_short(name):
                return self._of_short(name, place)
            if "::" in name:
                return self._of_full(name)
        return dict.fromkeys(self._programs, name)

    def given(self, row: Row, setting: Setting) -> Setting | None:
        """A swept setting as the row gets it, if it does."""
        name = self._names(setting.name, setting.place).get(row)
        if name is None:
            return None
        if name in self._engine.choices and setting.value not in self._engine.choices[name]:
            raise unknown(setting.place, setting.name, setting.value, self._engine.choices[name])
        return replace(setting, name=name)
