"""Measures the add-on beside the usual ways, in the same run, and prints Markdown tables."""

import argparse
from importlib import import_module

from support import environments

PARTS = (
    "hard_scenes",
    "objects",
    "turn_each",
    "tool",
    "matrices",
    "animation",
    "bystander",
    "copies",
    "production",
    "vertices",
    "batch",
    "models",
    "large_models",
    "preview",
)

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=PARTS, help="one part; may repeat")
    parser.add_argument("--blender", choices=list(environments.BLENDERS), help="default: newest")
    options = parser.parse_args()
    environments.enter(options.blender)
    import bpy

    import rotate_about_point

    print(f"Blender {bpy.app.version_string}")
    rotate_about_point.register()
    try:
        for part in options.only or PARTS:
            module = import_module(f"benchmarks.{part}")
            print(f"\n{module.__doc__}\n")
            for index, row in enumerate(module.rows()):
                if not index:
                    print(f"| {' | '.join(row)} |\n{'|---' * len(row)}|")
                print(f"| {' | '.join(row.values())} |", flush=True)
    finally:
        rotate_about_point.unregister()
