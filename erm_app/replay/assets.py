"""The replay player's HTML, CSS and script, for any page that wants to host it."""

import re
from importlib.resources import files
from pathlib import Path

_STATIC = Path(__file__).parent / "static"
_IMPORT = re.compile(r'^import (\{[^}]*\}) from "(\.[\w./]+\.js)";$', re.MULTILINE)
_EXPORT = re.compile(r"^export ((?:async function|function|class|const) (\w+))", re.MULTILINE)
_SPEEDS = {
    15: "15 s", 60: "1 min", 180: "3 min", 600: "10 min", 1800: "30 min", 7200: "2 h",
}  # fmt: skip


def player_html() -> str:
    """Return the player's markup: one element of class `erm-player`."""
    hint = "The next spike, failure or transfer shown, else the next call"
    return with_bar(_read("player.html"), _SPEEDS, "Next event", hint)


def with_bar(html: str, speeds: dict[int, str], next_label: str, next_hint: str) -> str:
    """Put the clock and its controls into a player's markup. `speeds` pass in each second."""
    options = "".join(
        f'<option value="{k}">{text} per second</option>' for k, text in speeds.items()
    )
    bar = _read("bar.html").format(speeds=options, next_label=next_label, next_hint=next_hint)
    return html.replace("<!-- bar -->", bar)


def player_css() -> str:
    """Return the player's style sheet."""
    return _read("player.css") + _read("tools.css")


def player_script(entry: str = "player", folder: Path = _STATIC) -> str:
    """Join a module and all that it imports into one script that declares the module's exports.

    The default entry declares `mountPlayer`. Each module keeps its own scope. Modules may use
    only `import { a, b } from "./path.js";` and `export` in front of a declaration.
    """
    first = (folder / f"{entry}.js").resolve()
    scopes: dict[Path, str] = {}

    def add(file: Path) -> str:
        """Gives the name of the module's scope."""
        scope = f"{file.parent.parent.name}_{file.stem}"
        if file not in scopes:
            source = file.read_text(encoding="utf-8")
            body = _IMPORT.sub(
                lambda line: f"const {line[1]} = {add((file.parent / line[2]).resolve())};",
                _EXPORT.sub(r"\1", source),
            )
            names = "{ " + ", ".join(export for _, export in _EXPORT.findall(source)) + " }"
            start = f"const {names if file == first else scope} = (() => {{"
            scopes[file] = f'{start}\n"use strict";\n{body}return {names};\n}})();\n'
        return scope

    add(first)
    return "\n".join(scopes.values())


def deck_folder() -> Path:
    """Return the folder of pydeck's deck.gl bundle, whose `index.js` defines the global `deck`."""
    return Path(str(files("pydeck"))) / "nbextension" / "static"


def _read(name: str) -> str:
    return (_STATIC / name).read_text(encoding="utf-8")
