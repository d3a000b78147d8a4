"""Writes dist/rotate_about_point-VERSION.zip, validated by Blender's own builder."""

import argparse

from support import environments

if __name__ == "__main__":
    argparse.ArgumentParser(description=__doc__).parse_args()
    environments.enter()
    from support.packaging import build_zip

    print(build_zip(environments.ROOT / "dist"))
