"""Reading YAML or JSON into dicts, lists and strings, with the line of every key.

Scalars stay text, and the schema converts them later. Otherwise YAML could turn a node
called ``NO`` into a boolean.
"""

import codecs
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import charset_normalizer
from ruamel.yaml import YAML, YAMLError, events

from isru.errors import InputError, InputWarning
from isru.scenario import commas, limits

KeyPath = tuple[str | int, ...]
Finding = tuple[KeyPath, str]  # a fault or a warning: its key, and its cause
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
NON_LATIN_CODE_PAGES = [
    "cp1251",
    "cp1253",
    "cp1255",
    "cp1256",
    "cp874",
    "cp932",
    "cp936",
    "cp949",
    "cp950",
]


class Blank(str):
    """An empty value, ``~`` or ``null``.

    It counts as absent where a value is optional, and otherwise as a name.
    """


def decode(data: bytes, source: str, encoding: str | None = None) -> str:
    """Return the text of a file, detecting its encoding if none is given."""
    encoding = encoding or _wide_encoding(data)
    try:
        return data.decode(encoding or "utf-8").lstrip("\ufeff")
    except LookupError:
        raise InputError(f"{source}: unknown encoding '{encoding}'") from None
    except UnicodeError:
        if encoding:
            raise InputError(
                f"{source}: is not {encoding} text; save it as UTF-8"
            ) from None
    page = _guess_code_page(data)
    text = decode(data, source, page)
    advice = "if names look wrong, save it as UTF-8 or give --encoding"
    warnings.warn(
        f"{source}: is not UTF-8, so it was read as {page}; {advice}",
        InputWarning,
        stacklevel=2,
    )
    return text


def _wide_encoding(data: bytes) -> str | None:
    """Return the kind of UTF-16 or UTF-32 that the first bytes show, if any."""
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    if b"\0" in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return None


def _guess_code_page(data: bytes) -> str:
    """Return the likeliest Windows code page for text that is not UTF-8."""
    # Western European text has accents singly or in pairs; other scripts come in runs.
    words = b" ".join(re.findall(rb"[\x80-\xff][\x40-\xff]*", data))
    if not re.search(rb"[\x80-\xff]{3}", words):
        return "cp1252"
    matches = charset_normalizer.from_bytes(words, cp_isolation=NON_LATIN_CODE_PAGES)
    best = matches.best()
    return best.encoding if best else "cp1252"


@dataclass
class _YamlNode:
    """A string, or a list or dict of nodes, with its line in the file."""

    value: Any
    line: int
    size: int = 1  # the number of values, once aliases are expanded
    depth: int = 0  # the levels of nesting below this node


@dataclass
class Document:
    """A parsed file: its data, the line of each key, and its repeated keys."""

    source: str
    data: Any = None
    lines: dict[KeyPath, int] = field(default_factory=dict)
    faults: list[tuple[int, KeyPath, str]] = field(default_factory=list)


def parse(text: str, source: str) -> Document:
    """Read one YAML or JSON document; anchors and merges are expanded into copies."""
    if text.lstrip().startswith("{"):
        text = text.replace("\t", " ")  # JSON may be indented with tabs
    document = Document(source)
    stream = YAML(typ="safe", pure=True).parse(text)
    reader = _YamlReader(stream, document, usually_spaced=", " in text)
    roots = []
    try:
        for event in stream:
            if isinstance(event, events.DocumentStartEvent):
                roots.append(reader.read_node(next(stream), ()))
    except InputError:
        raise
    # ruamel.yaml raises the last three for a bad escape or a bad %YAML line.
    except (YAMLError, ValueError, OverflowError, AssertionError) as error:
        raise _syntax_error(error, text, source) from None
    roots = [root for root in roots if not isinstance(root.value, Blank)]
    if len(roots) > 1:
        cause = "a second document starts here; keep one to a file"
        raise reader.error(roots[1].line, cause)
    if roots:
        document.data = _to_plain_data(roots[0], (), document.lines)
    return document


def _syntax_error(error: Exception, text: str, source: str) -> InputError:
    """Return the parser's error as an InputError, with its line and any advice."""
    mark = getattr(error, "problem_mark", None)
    if mark:
        line = mark.line + 1
    else:
        position = getattr(error, "position", 0)
        line = text.count("\n", 0, position) + 1
    cause = getattr(error, "problem", None) or str(error).partition("\n")[0]
    message = f"{source}:{line}: not valid YAML: {cause}"
    if "\\t" in cause:
        message += "; indent with spaces, not tabs"
    if ":\xa0" in text or "\n\xa0" in text:
        message += (
            "; the file has no-break spaces, as pasted text often does: "
            "retype them as plain spaces"
        )
    return InputError(message)


def _to_plain_data(node: _YamlNode, path: KeyPath, lines: dict[KeyPath, int]) -> Any:
    """Return a node's data, and record the line of each part of it in ``lines``."""
    lines[path] = node.line
    if isinstance(node.value, dict):
        return {
            key: _to_plain_data(child, (*path, key), lines)
            for key, child in node.value.items()
        }
    if isinstance(node.value, list):
        return [
            _to_plain_data(child, (*path, index), lines)
            for index, child in enumerate(node.value)
        ]
    return node.value


class _YamlReader:
    """Builds nodes from the parser's events.

    The limits on size and nesting are checked here, before any alias is expanded.
    """

    def __init__(
        self, stream: Iterator[Any], document: Document, usually_spaced: bool
    ) -> None:
        self.stream = stream
        self.usually_spaced = usually_spaced  # whether any comma has a space after it
        self.document = document
        self.anchors: dict[str, _YamlNode] = {}

    def error(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.document.source}:{line}: {cause}")

    def check_depth(self, depth: int, line: int) -> None:
        if depth > limits.NESTING:
            raise self.error(line, f"nested more than {limits.NESTING} levels deep")

    def read_node(self, event: Any, path: KeyPath) -> _YamlNode:
        """Read the node that starts with this event."""
        line = event.start_mark.line + 1
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self.anchors:
                cause = f"the alias *{event.anchor} has no finished anchor before it"
                raise self.error(line, cause)
            target = self.anchors[event.anchor]
            self.check_depth(len(path) + target.depth, line)
            return replace(target, line=line)
        self.check_depth(len(path), line)
        if isinstance(event, events.ScalarEvent):
            node = _YamlNode(_scalar_text(event), line)
        elif isinstance(event, events.MappingStartEvent):
            node = _YamlNode({}, line)
            self.fill_mapping(node, path)
        else:
            node = _YamlNode([], line)
            self.fill_list(node, path, event.flow_style)
        if event.anchor:
            self.anchors[event.anchor] = node
        return node

    def read_child(self, parent: _YamlNode, event: Any, path: KeyPath) -> _YamlNode:
        """Read a node, and count it in its parent's size and depth."""
        child = self.read_node(event, path)
        parent.size += child.size
        parent.depth = max(parent.depth, child.depth + 1)
        if parent.size > limits.VALUES:
            cause = f"more than {limits.VALUES:,} values once aliases are expanded"
            raise self.error(child.line, cause)
        return child

    def fill_list(self, node: _YamlNode, path: KeyPath, has_commas: bool) -> None:
        """Read a list's items into its node."""
        items = node.value
        tight = []  # whether each comma has no space beside it
        previous = None
        while not isinstance(event := next(self.stream), events.SequenceEndEvent):
            if has_commas and items and _is_split_date(items[-1], event):
                items[-1] = replace(
                    items[-1], value=f"{items[-1].value}, {event.value}"
                )
            else:
                if items:
                    tight.append(_are_touching(previous, event))
                items.append(self.read_child(node, event, (*path, len(items))))
            previous = event
        if any(tight):
            self.check_commas(node, path, tight)

    def check_commas(self, node: _YamlNode, path: KeyPath, tight: list[bool]) -> None:
        """Rejoin each number that a comma has split, and warn of any that it may have.

        YAML reads [10,000] as 10 and 000. The schema then refuses the rejoined text.
        """
        items = node.value
        key = path[-1] if path else ""
        is_point = isinstance(key, int)  # of a curve, so it must have two numbers
        inside, doubts = commas.read_commas(
            [item.value if isinstance(item.value, str) else "" for item in items],
            tight,
            has_order=not str(key).lower().endswith("amount"),
            usually_spaced=self.usually_spaced and not is_point,
        )
        for position in reversed(inside):
            before, after = items[position : position + 2]
            joined = _YamlNode(f"{before.value},{after.value}", before.line)
            items[position : position + 2] = [joined]
        place = self.document.source
        if path:
            place += f":{node.line}: {dotted(path)}"
        for doubt in doubts:
            warnings.warn(f"{place}: {doubt}", InputWarning, stacklevel=1)

    def fill_mapping(self, node: _YamlNode, path: KeyPath) -> None:
        """Read a mapping's keys into its node. They override any that are merged in."""
        children = node.value
        merged: dict[str, _YamlNode] = {}
        previous = None
        previous_name = ""
        while not isinstance(key_event := next(self.stream), events.MappingEndEvent):
            key = self.read_node(key_event, (*path, "?"))
            if not isinstance(key.value, str):
                raise self.error(key.line, "a key must be plain text")
            name = str(key.value)
            value_event = next(self.stream)
            child = self.read_child(node, value_event, (*path, name))
            may_continue = child.value == "" and previous_name in children
            if name == "<<" and not getattr(key_event, "style", None):
                self.merge(child, merged, key.line)
            elif may_continue and _is_split_number(previous, key_event):
                # YAML reads {amount: 10,000} as amount 10 and a key 000. Rejoin them.
                children[previous_name].value += f",{name}"
                previous = key_event
                continue
            elif may_continue and _is_split_date(children[previous_name], key_event):
                children[previous_name].value += f", {name}"
                continue
            elif name in children:
                cause = f"repeated key; it is also on line {children[name].line}"
                self.document.faults.append((key.line, (*path, name), cause))
                value_event = None  # the value is dropped, so nothing can continue it
            else:
                children[name] = replace(child, line=key.line)
            previous = value_event
            previous_name = name
        node.value = merged | children

    def merge(self, node: _YamlNode, merged: dict[str, _YamlNode], line: int) -> None:
        """Add the keys that a merge (``<<``) brings to ``merged``. The first wins."""
        bases = node.value if isinstance(node.value, list) else [node]
        for base in bases:
            if not isinstance(base.value, dict):
                cause = "a merge (<<) needs a mapping or a list of mappings"
                raise self.error(line, cause)
            for name, child in base.value.items():
                merged.setdefault(name, child)


def _scalar_text(event: Any) -> str:
    """Return a scalar's text, as a Blank if it is an unquoted null."""
    # JSON writes a character beyond U+FFFF as two escapes, and this joins them.
    utf16 = event.value.encode("utf-16", "surrogatepass")
    text: str = utf16.decode("utf-16", "replace")
    if not event.style and text.lower() in ("", "~", "null"):
        return Blank(text)
    return text


def _is_unquoted(event: Any) -> bool:
    return isinstance(event, events.ScalarEvent) and not event.style


def _are_touching(before: Any, after: Any) -> bool:
    """Return whether only a comma stands between two values without quotes."""
    if not (_is_unquoted(before) and _is_unquoted(after)):
        return False
    return bool(after.start_mark.index == before.end_mark.index + 1)


def _is_split_number(before: Any, after: Any) -> bool:
    """Return whether two events are the halves of one number with a comma in it."""
    if not _are_touching(before, after):
        return False
    return bool(before.value[-1:].isdigit() and after.value[:1].isdigit())


def _is_split_date(before: _YamlNode, after: Any) -> bool:
    """Return whether an event continues a date, as 2030 does after ``March 2``."""
    if not (isinstance(before.value, str) and _is_unquoted(after)):
        return False
    return commas.continues_date(before.value, after.value)


def dotted(path: KeyPath) -> str:
    """Join a key path with dots, escaping any key that cannot be printed."""
    return ".".join(str(key) if str(key).isprintable() else repr(key) for key in path)
