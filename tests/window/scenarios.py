"""Plays the scenarios that are named on the command line. Runs inside the application."""

import json
import sys
import traceback

import bpy
import button_scenarios
import gesture_scenarios
import panel_scenarios
import tool_scenarios
from base_case import FOLDER, base_case

from support import driver

KNOWN = vars(button_scenarios) | vars(panel_scenarios) | vars(tool_scenarios)
KNOWN |= vars(gesture_scenarios)


def play_all(names):
    outcomes = {}
    overlay = driver.viewport().spaces.active.overlay  # In software, the grid is slow to draw.
    overlay.show_floor = overlay.show_ortho_grid = overlay.show_axis_x = overlay.show_axis_y = False
    bpy.context.preferences.system.viewport_aa = "OFF"
    yield from driver.open_sidebar()
    for name in names:
        try:
            yield from base_case()
            yield from KNOWN[name]()
            outcomes[name] = "passed"
        except Exception:
            outcomes[name] = traceback.format_exc()
            driver.save_viewport(FOLDER / f"{name}.png")
            yield from driver.press("ESC")
        (FOLDER / "outcomes.json").write_text(json.dumps(outcomes))


driver.play(play_all(sys.argv[sys.argv.index("--") + 1 : -1]))
