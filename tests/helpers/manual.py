"""Following a page of the manual, as a reader would."""

import re
import shlex
import shutil
from pathlib import Path

from pixrs.cli import main as command

from helpers.lenses import EXAMPLES, ROOT


def follow(page):
    """Run its blocks in the current folder, and return its Python variables."""
    shutil.copytree(EXAMPLES, "examples", dirs_exist_ok=True)
    text, names = (ROOT / "docs" / f"{page}.md").read_text(encoding="utf-8"), {}
    for language, code in re.findall(r"^```(\w+)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        if language == "text":
            Path(re.findall(r"Save this as `(.*?)`", text)[0]).write_text(code)
        elif language == "sh":
            for line in code.replace("\\\n", "").splitlines():
                assert command(shlex.split(line.removeprefix("pixrs "))) == 0, line
        elif language == "python":
            exec(code, names)
    return names
