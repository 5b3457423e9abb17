"""What the converters of public instances share: their command line."""

import argparse
import json
from collections.abc import Callable
from pathlib import Path

from runner import Json


def convert_folder(description: str | None, pattern: str, convert: Callable[[str], Json]) -> None:
    """Writes a model for the text of each instance file that matches the pattern."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("instances", type=Path, help=f"a folder of {pattern} files")
    parser.add_argument("out", type=Path, help="the folder for the models")
    args = parser.parse_args()
    paths = sorted(args.instances.glob(pattern))
    if not paths:
        parser.error(f"{args.instances} has no {pattern} file")
    args.out.mkdir(parents=True, exist_ok=True)
    for path in paths:
        try:
            model = convert(path.read_text(encoding="utf-8"))
        except (KeyError, ValueError) as error:
            raise SystemExit(f"{path} is not in this format: {error!r}") from error
        (args.out / f"{path.stem}.json").write_text(json.dumps(model), encoding="utf-8")
