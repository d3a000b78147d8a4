"""Writes dist/rotate_about_point-VERSION.zip, and dist/index.json for Blender's updates."""

import argparse
from pathlib import Path

from support.environments import ROOT
from support.packaging import build_zip

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, default=ROOT / "dist", metavar="DIR")
    archive = build_zip(parser.parse_args().output.resolve())
    print(archive)
    print(f"As a repository in Blender: {archive.with_name('index.json').as_uri()}")
