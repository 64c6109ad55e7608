"""Writes LICENSE-THIRD-PARTY, with the licence texts of the crates that the module links. `--check` only compares."""

import json
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).resolve().parent
NOTICE = re.compile(r"(licen[cs]e|copying|copyright|notice|unlicense)", re.IGNORECASE)
HEADER = "The module cascade_fit links these Rust crates, on one platform or another. Each text follows its crates.\n"


def linked_crates() -> list[dict[str, Any]]:
    """Those of others. Macros and build scripts run in the compiler, and are not in the wheel."""
    command = ["cargo", "metadata", "--format-version", "1", "--locked"]
    metadata = json.loads(subprocess.run(command, cwd=FOLDER, stdout=subprocess.PIPE, check=True).stdout)
    packages = {package["id"]: package for package in metadata["packages"]}
    dependencies = {node["id"]: node["deps"] for node in metadata["resolve"]["nodes"]}
    waiting = [key for key, package in packages.items() if package["name"] == "cascade-python"]
    reached: set[str] = set()
    while waiting:
        key = waiting.pop()
        is_macro = any("proc-macro" in target["kind"] for target in packages[key]["targets"])
        if key not in reached and not is_macro:
            reached.add(key)
            waiting += [it["pkg"] for it in dependencies[key] if any(use["kind"] is None for use in it["dep_kinds"])]
    crates = [packages[key] for key in reached if packages[key]["source"]]
    return sorted(crates, key=lambda crate: (crate["name"], crate["version"]))


def texts(crate: dict[str, Any]) -> list[str]:
    files = sorted(path for path in Path(crate["manifest_path"]).parent.iterdir() if NOTICE.match(path.name))
    found = [path.read_text(encoding="utf-8").strip() for path in files if path.is_file()]
    return found or [
        f"The crate has no text of its own, so see LICENSE-MIT or LICENSE-APACHE, and {crate['repository']}."
    ]


def notices() -> str:
    """Texts that differ only in their spacing stand once."""
    crates_of: defaultdict[str, list[str]] = defaultdict(list)
    spelling: dict[str, str] = {}
    for crate in linked_crates():
        for text in texts(crate):
            first = spelling.setdefault(" ".join(text.split()), text)
            crates_of[first].append(f"{crate['name']} {crate['version']} ({crate['license']})")
    sections = ["\n".join(["=" * 79, *crates, "", text, ""]) for text, crates in crates_of.items()]
    return "\n".join([HEADER, *sections])


def main() -> None:
    file = FOLDER / "LICENSE-THIRD-PARTY"
    if "--check" not in sys.argv:
        file.write_text(notices(), encoding="utf-8")
    elif file.read_text(encoding="utf-8") != notices():
        sys.exit(f"{file.name} is out of date: run python python/licences.py")


if __name__ == "__main__":
    main()
