"""Reads YAML as text with line numbers, so that `no` and `1.10` stay what was typed."""

import json
import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import yaml

from .errors import CampaignError, unknown

LARGEST_FILE = 1 << 20


@dataclass(frozen=True)
class Value:
    """A place in the file, which can be asked for the shape that belongs there."""

    node: yaml.Node
    file: Path
    name: str
    line: int

    @property
    def place(self) -> str:
        return f"{self.file}:{self.line}"

    @property
    def is_mapping(self) -> bool:
        return isinstance(self.node, yaml.MappingNode)

    @property
    def is_sequence(self) -> bool:
        return isinstance(self.node, yaml.SequenceNode)

    def error(self, complaint: str) -> CampaignError:
        return CampaignError(f"{self.place}: {self.name} {complaint}")

    def text(self) -> str:
        if not isinstance(self.node, yaml.ScalarNode):
            raise self.error("must be a single value; put quotes around text with : [ or {")
        text = " ".join(self.node.value.splitlines()).strip()
        if not text and self.node.style is None:
            hint = "; put quotes around text with commas" if "=" in self.name else ""
            raise self.error(f"has no value{hint}")
        if re.search(r"[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff]", text):
            raise self.error("holds a control character; use single quotes around backslashes")
        return text

    def choice(self, what: str, valid: Collection[str]) -> str:
        if self.text() not in valid:
            raise unknown(self.place, what, self.text(), valid)
        return self.text()

    def whole(self, most: int) -> int:
        digits = re.fullmatch(r"([0-9]{1,18})(\.0*)?", self.text())
        if not digits or not 1 <= int(digits[1]) <= most:
            raise self.error(f"must be a whole number from 1 to {most}, not '{self.text()}'")
        return int(digits[1])

    def sequence(self) -> list["Value"]:
        if not isinstance(self.node, yaml.SequenceNode) or not self.node.value:
            raise self.error("must be a list of one or more entries, such as [a, b]")
        return [self._child(node, self.name, node) for node in self.node.value]

    def mapping(self, valid: Collection[str] | None = None) -> dict[str, "Value"]:
        if isinstance(self.node, yaml.ScalarNode) and not self.node.value:
            return {}
        if not self.is_mapping:
            raise self.error("must hold 'key: value' pairs, with a space after the colon")
        entries: dict[str, Value] = {}
        for key_node, node in self.node.value:
            key = self._child(key_node, "a key", key_node)
            name = key.text() if valid is None else key.choice("key", valid)
            if name in entries:
                raise CampaignError(
                    f"{key.place}: '{name}' was already given on line {entries[name].line}"
                )
            entries[name] = self._child(node, f"'{name}'", key_node)
        return entries

    def _child(self, node: yaml.Node, name: str, at: yaml.Node) -> "Value":
        return Value(node, self.file, name, at.start_mark.line + 1)


def _decode(file: Path, data: bytes) -> str:
    try:
        text = data.decode(json.detect_encoding(data))  # YAML tells encodings as JSON does.
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise CampaignError(f"{file}:{line}: this is not UTF-8; save the file as UTF-8") from None
    if "\0" in text:
        raise CampaignError(f"{file}: this is not UTF-8; save the file as UTF-8")
    # Text copied from a web page has no-break spaces where YAML needs plain ones.
    text = re.sub(r"(?m)(^|[:,-])[ \xa0]+", lambda blank: blank[0].replace("\xa0", " "), text)
    # Editors leave tabs at the ends of lines, where YAML does not allow them.
    return re.sub(r"[ \t]+(?=[\r\n]|\Z)", "", text)


def read(file: Path) -> Value:
    """The file's one document."""
    try:
        with file.open("rb") as stream:
            data = stream.read(LARGEST_FILE + 1)
    except OSError as error:
        raise CampaignError(f"cannot read {file}: {error.strerror}") from None
    if len(data) > LARGEST_FILE:
        raise CampaignError(f"{file}: a campaign file has at most 1 MiB")
    text = _decode(file, data)
    try:
        node = yaml.compose(text, yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        cause = ", ".join(filter(None, [error.context, error.problem]))
        hint = "; indent with spaces, not tabs" if r"'\t'" in cause else ""
        raise CampaignError(f"{file}:{line}: not valid YAML: {cause}{hint}") from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise CampaignError(f"{file}:{line}: not valid YAML: {error.reason}") from None
    except RecursionError:
        raise CampaignError(f"{file}: lists or mappings are nested too deeply") from None
    if node is None:
        raise CampaignError(f"{file}: the file is empty; a campaign needs 'protocols'")
    return Value(node, file, "the campaign", node.start_mark.line + 1)
