"""Write notebooks/images: `python drawings/make.py [MODULE ...]`."""

import sys
from importlib import import_module
from pathlib import Path

from kit import DRAWINGS

HERE = Path(__file__).resolve().parent


def main(modules: list[str], folder: Path = HERE.parent / "notebooks/images") -> None:
    for module in modules or [path.stem for path in HERE.glob("*.py")]:
        import_module(module)
    for name, svg in DRAWINGS.items():
        (folder / f"{name}.svg").write_text(svg(), "utf-8", newline="\n")


if __name__ == "__main__":
    main(sys.argv[1:])
