"""Prints doc/api.md, the reference of the C API, from the comments in the public headers."""

import re
import textwrap
from collections.abc import Iterator
from pathlib import Path

HEADERS = Path(__file__).resolve().parent.parent / "include" / "sofo"
FIRST = ["controller.h", "status.h"]
INTRODUCTION = """# C API reference

`#include <sofo/sofo.h>` declares all of this. `./dev api` writes this page from the headers."""

FILE_COMMENT = re.compile(r"/\*\* @file(.*?)\*/", re.DOTALL)
ITEM = re.compile(r"/\*\*(?P<comment>.*?)\*/\n(?P<code>#define[^\n]*|[^;]*;)", re.DOTALL)


def prose(comment: str) -> str:
    """A comment as Markdown, with the API's names and array elements set as code."""
    text = re.sub(r"(?m)^ \*( |$)", "", comment).strip()
    text = re.sub(r"@since (\S+)", r"Since \1.", text)
    name = r"\b(?:sofo_\w+(?:\(\))?|SOFO_\w+\*?|\w+(?:\[[^\]\n]+\])+(?:\^2)?)"
    return re.sub(
        rf"(?m)^    .*|`[^`]*`|({name})",
        lambda found: f"`{found[1]}`" if found[1] else found[0],
        text,
    )


def declared_name(code: str) -> str:
    found = re.search(r"\(\*(\w+)\)|(\w+)\(|(\w+);", code)
    if found is None:
        raise ValueError(f"no name is declared in: {code}")
    return next(name for name in found.groups() if name)


def without_export_mark(code: str) -> str:
    if not code.startswith("SOFO_API "):
        return code
    return textwrap.dedent(code.replace("SOFO_API ", " " * len("SOFO_API "), 1))


def section(header: Path) -> Iterator[str]:
    _, summary, body = FILE_COMMENT.split(header.read_text())
    yield f"## {header.name}"
    yield prose(summary)
    items = [(prose(found["comment"]), found["code"]) for found in ITEM.finditer(body)]
    rows = [
        "| `{1}` | {2} | {0} |".format(" ".join(text.split()), *re.findall(r"[\w-]+", code)[1:])
        for text, code in items
        if code.startswith("#define")
    ]
    if rows:
        yield "\n".join(["| Constant | Value | Meaning |", "|---|---|---|", *rows])
    for text, code in items:
        if not code.startswith("#define"):
            yield f"### {declared_name(code)}"
            yield f"```c\n{without_export_mark(code)}\n```"
            yield text


def main() -> None:
    others = sorted({path.name for path in HEADERS.glob("*.h")} - {*FIRST, "sofo.h"})
    names = FIRST + others
    contents = " · ".join(f"[{name}](#{name.replace('.', '')})" for name in names)
    sections = [block for name in names for block in section(HEADERS / name)]
    print("\n\n".join([INTRODUCTION, contents, *sections]))


if __name__ == "__main__":
    main()
