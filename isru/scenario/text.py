"""Bytes to a tree of text, with the line of every key. Types are the schema's business.

Scalars stay text so that YAML cannot turn a node called ``NO`` into a boolean.
"""

import codecs
import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import charset_normalizer
from ruamel.yaml import YAML, YAMLError, events

from isru.errors import InputError, InputWarning
from isru.scenario import limits

KeyPath = tuple[str | int, ...]
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
NON_LATIN_PAGES = [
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
COMMA_ADVICE = (
    "has a comma in it; write thousands as 10000 or 10_000, and decimals as 4.33"
)


class Blank(str):
    """An empty value, ``~`` or ``null``: absent where that is allowed, otherwise a name."""


def decode(data: bytes, source: str, encoding: str | None = None) -> str:
    """The text of a file, whichever way an editor saved it."""
    encoding = encoding or next(
        (name for mark, name in MARKS.items() if data.startswith(mark)), None
    )
    if encoding is None and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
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


def _guess_code_page(data: bytes) -> str:
    # Western European text has accents singly or in pairs; other scripts come in runs.
    words = b" ".join(re.findall(rb"[\x80-\xff][\x40-\xff]*", data))
    if not re.search(rb"[\x80-\xff]{3}", words):
        return "cp1252"
    best = charset_normalizer.from_bytes(words, cp_isolation=NON_LATIN_PAGES).best()
    return best.encoding if best else "cp1252"


@dataclass
class _Node:
    value: Any
    line: int
    size: int = 1
    depth: int = 0


@dataclass
class Document:
    """Parsed YAML or JSON: plain data, where each part stood, and faults that did not stop the parse."""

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
    try:
        reader = _Reader(stream, document)
        roots = [
            reader.node(next(stream), ())
            for event in stream
            if isinstance(event, events.DocumentStartEvent)
        ]
    except InputError:
        raise
    except (
        YAMLError,
        ValueError,
        OverflowError,
        AssertionError,
    ) as error:  # the last three: bad escapes, %YAML
        mark = getattr(error, "problem_mark", None)
        line = (
            mark.line + 1
            if mark
            else text.count("\n", 0, getattr(error, "position", 0)) + 1
        )
        cause = getattr(error, "problem", None) or str(error).partition("\n")[0]
        advice = "; indent with spaces, not tabs" if "\\t" in cause else ""
        if ":\xa0" in text or "\n\xa0" in text:
            advice += "; the file has no-break spaces, as pasted text often does: retype them as plain spaces"
        raise InputError(f"{source}:{line}: not valid YAML: {cause}{advice}") from None
    roots = [root for root in roots if not isinstance(root.value, Blank)]
    if len(roots) > 1:
        raise InputError(
            f"{source}:{roots[1].line}: a second document starts here; keep one to a file"
        )
    document.data = _unfold(roots[0], (), document.lines) if roots else None
    return document


def _unfold(node: _Node, path: KeyPath, lines: dict[KeyPath, int]) -> Any:
    lines[path] = node.line
    if isinstance(node.value, dict):
        return {
            key: _unfold(child, (*path, key), lines)
            for key, child in node.value.items()
        }
    if isinstance(node.value, list):
        return [
            _unfold(child, (*path, index), lines)
            for index, child in enumerate(node.value)
        ]
    return node.value


class _Reader:
    """Builds nodes from parser events, so that limits bite before anything is expanded."""

    def __init__(self, stream: Iterator[Any], document: Document) -> None:
        self.stream, self.document = stream, document
        self.anchors: dict[str, _Node] = {}

    def refuse(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.document.source}:{line}: {cause}")

    def node(self, event: Any, path: KeyPath) -> _Node:
        line = event.start_mark.line + 1
        alias = isinstance(event, events.AliasEvent)
        if alias and event.anchor not in self.anchors:
            raise self.refuse(
                line, f"the alias *{event.anchor} has no finished anchor before it"
            )
        if (
            len(path) + (self.anchors[event.anchor].depth if alias else 0)
            > limits.NESTING
        ):
            raise self.refuse(line, f"nested more than {limits.NESTING} levels deep")
        if alias:
            target = self.anchors[event.anchor]
            return _Node(target.value, line, target.size, target.depth)
        if isinstance(event, events.ScalarEvent):
            # JSON writes characters beyond the basic plane as two escapes.
            text = event.value.encode("utf-16", "surrogatepass").decode(
                "utf-16", "replace"
            )
            node = _Node(
                Blank(text)
                if not event.style and text.lower() in ("", "~", "null")
                else text,
                line,
            )
        else:
            node = _Node(
                {} if isinstance(event, events.MappingStartEvent) else [], line
            )
            (self.fill_mapping if isinstance(node.value, dict) else self.fill_list)(
                node, path
            )
        if event.anchor:
            self.anchors[event.anchor] = node
        return node

    def child(self, parent: _Node, event: Any, path: KeyPath) -> _Node:
        child = self.node(event, path)
        parent.size += child.size
        parent.depth = max(parent.depth, child.depth + 1)
        if parent.size > limits.VALUES:
            raise self.refuse(
                child.line,
                f"more than {limits.VALUES:,} values once aliases are expanded",
            )
        return child

    def fill_list(self, node: _Node, path: KeyPath) -> None:
        previous = None
        while not isinstance(event := next(self.stream), events.SequenceEndEvent):
            if _split_at_comma(previous, event) and re.match(r"0\d", event.value):
                node.value[-1] = _Node(
                    f"{node.value[-1].value},{event.value}", node.value[-1].line
                )
            else:
                node.value.append(self.child(node, event, (*path, len(node.value))))
            previous = event

    def fill_mapping(self, node: _Node, path: KeyPath) -> None:
        merged: dict[str, _Node] = {}
        previous, previous_key = None, ""
        while not isinstance(key_event := next(self.stream), events.MappingEndEvent):
            key = self.node(key_event, (*path, "?"))
            if not isinstance(key.value, str):
                raise self.refuse(key.line, "a key must be plain text")
            name, event = str(key.value), next(self.stream)
            value = self.child(node, event, (*path, name))
            if name == "<<" and not getattr(key_event, "style", None):
                for base in value.value if isinstance(value.value, list) else [value]:
                    if not isinstance(base.value, dict):
                        raise self.refuse(
                            key.line,
                            "a merge (<<) needs a mapping or a list of mappings",
                        )
                    merged |= {k: v for k, v in base.value.items() if k not in merged}
            elif (
                _split_at_comma(previous, key_event)
                and value.value == ""
                and previous_key in node.value
            ):
                # Inside braces YAML reads "amount: 10,000" as amount 10 and a key 000: put it back together.
                node.value[previous_key].value += f",{name}"
                previous = key_event
                continue
            elif name in node.value:
                cause = f"repeated key; it is also on line {node.value[name].line}"
                self.document.faults.append((key.line, (*path, name), cause))
                event = None
            else:
                node.value[name] = _Node(value.value, key.line, value.size, value.depth)
            previous, previous_key = event, name
        node.value = merged | node.value


def _split_at_comma(before: Any, after: Any) -> bool:
    """Whether two scalars are the halves of one number with a comma in it."""
    with suppress(AttributeError):
        touching = after.start_mark.index == before.end_mark.index + 1
        return touching and before.value[-1:].isdigit() and after.value[:1].isdigit()
    return False
