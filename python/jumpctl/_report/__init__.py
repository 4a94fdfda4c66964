"""`jumpctl report`, once the program has read its options."""

import json
import sys
import warnings
from concurrent.futures import BrokenExecutor
from pathlib import Path
from typing import Any

import matplotlib.style

from .._program import Error
from .._result import load
from .of_result import result_page
from .of_study import scaling_page, sweep_page
from .page import Page
from .rendering import render


def _items(text: str) -> list[str]:
    return [item.strip() for item in text.split(",") if item.strip()]


def _page_of(request: dict[str, Any]) -> Page:
    source = Path(request["input"])
    if not source.is_dir():
        if not all(item.isdecimal() for item in _items(request["stages"])):
            raise Error("--stages: must be whole numbers, as in 0,5,10")
        return result_page(
            load(source), _items(request["species"]), [*map(int, _items(request["stages"]))]
        )
    if (source / "sweep.csv").exists():
        return sweep_page(source)
    if (source / "scaling.csv").exists():
        return scaling_page(source)
    raise Error(f"{source}: the folder has neither a sweep.csv nor a scaling.csv")


def _write(request: dict[str, Any]) -> None:
    page = _page_of(request)
    kind = request["format"]
    images = render(page.figures, {"png", kind})
    html = page.html({name: formats["png"] for name, formats in images.items()})
    output = Path(request["output"])
    working = output.with_name(output.name + ".part")
    try:
        working.write_text(html, encoding="utf-8", errors="replace")
        working.replace(output)
    finally:
        working.unlink(missing_ok=True)
    files = []
    for name, formats in images.items() if request["figures"] else ():
        Path(request["figures"]).mkdir(parents=True, exist_ok=True)
        files.append(str(Path(request["figures"]) / f"{name}.{kind}"))
        Path(files[-1]).write_bytes(formats[kind])
    if request["json"]:
        print(json.dumps({"output": str(output), "figures": files}))
    else:
        print(
            f"The report is {output}"
            + (f", and its figures are in {request['figures']}" if files else "")
        )


def main(request: str) -> int:
    # A name in a script that the font lacks is drawn as boxes, and is whole in the page's text.
    warnings.filterwarnings("ignore", "Glyph .* missing from")
    matplotlib.style.use("default")
    try:
        _write(json.loads(request))
    except (Error, OSError, BrokenExecutor) as error:
        print(f"jumpctl: {error}", file=sys.stderr)
        return 2 if isinstance(error, Error) else 1
    return 0
