"""The installed zip, in a real window. A scenario that fails leaves a screenshot beside its log."""

import json
import re
import shutil
from pathlib import Path

import pytest

from support.application import run_in_window

pytestmark = pytest.mark.application
CONTROL = "an_unknown_button_gets_into_the_log"
SCENARIOS = [
    "the_button_turns_and_one_undo_restores",
    "a_quick_turn_uses_the_panels_pivot",
    "adjusting_the_angle_keeps_the_pivot",
    "a_keymap_can_still_drag_the_angle",
    "the_preview_follows_the_panel_and_the_pivot",
    "the_preview_shows_only_when_wanted_and_in_view",
    "opening_the_sidebar_draws_nothing_and_blenders_gizmo_gets_its_drag",
    "the_window_rests_while_the_user_does",
    "the_sidebar_shows_a_refusal_at_once",
    "the_preview_rests_during_playback",
    "a_remedy_makes_the_last_turn_again",
    "a_ring_takes_the_children",
    "a_hinge_is_keyed_in_the_panel_then_baked_and_undone",
    "click_an_edge_type_and_enter",
    "a_clicked_edge_is_ready_for_animate_on_a_parent_that_drives",
    "a_vertex_takes_the_panels_axis_and_whole_turns_add_up",
    "a_face_gives_its_normal_and_keys_change_the_axis",
    "shift_takes_a_rim_and_an_origin_is_a_point",
    "cancelling_restores_and_the_view_still_moves",
    "three_clicks_align_a_vertex_with_another",
    "the_panels_hand_button_works_with_any_tool",
    "the_tool_works_in_edit_mode_and_pose_mode",
    "a_drag_from_empty_space_selects",
    "the_highlight_replaces_the_preview_until_the_mouse_leaves",
    "f_lays_a_face_on_the_floor_and_fills_in_edit_mode",
    "ctrl_click_and_a_click_give_an_axis",
    "the_hinge_lasts_through_undo_and_adjusting_and_is_animated",
    "mirror_editing_is_followed_from_above_and_below",
    "only_navigation_passes_through_in_either_keymap",
    "a_bug_in_mid_turn_cancels_and_restores",
    "the_panel_has_every_option_and_the_buttons_of_the_manual",
    "the_panel_says_what_is_changed_or_wrong",
    "adjust_last_operation_has_only_the_rows_that_matter",
    "the_transform_menus_offer_what_works_in_their_mode",
    "every_subpanel_draws_in_every_mode",
    "the_preferences_move_the_panel_and_stop_the_preview",
    "deleting_the_pivot_stops_the_turn",
    "settings_survive_saving_and_reopening",
    "disabling_removes_the_preview",
]


@pytest.fixture(scope="module")
def played(application, tmp_path_factory, request):
    """The outcome of each scenario, and all that Blender printed."""
    if not shutil.which("xvfb-run"):
        pytest.skip("The window tests need xvfb-run. On Debian, install xvfb and xauth.")
    blender, variables = application
    folder, script = tmp_path_factory.mktemp("window"), Path(__file__).with_name("scenarios.py")
    chosen = "".join(test.name for test in request.session.items)  # As by -k.
    names = [name for name in SCENARIOS if f"[{name}]" in chosen]
    log = run_in_window(blender, script, [*names, CONTROL, str(folder)], variables).stdout
    (folder / "log.txt").write_text(log)
    assert (folder / "outcomes.json").exists(), log
    return json.loads((folder / "outcomes.json").read_text()), log


@pytest.mark.parametrize("name", SCENARIOS)
def test_in_a_window(played, name):
    outcomes, log = played
    assert outcomes.get(name) == "passed", outcomes.get(name, log)


def test_blender_prints_no_traceback(played):
    _, log = played
    assert "Traceback" not in log, log
    assert "Blender quit" in log, log


def test_blender_knows_every_operator_and_property_that_is_drawn(played):
    """It only logs an unknown one, and leaves the button out."""
    _, log = played
    complaints = re.findall(r".*(?:rna_ui|uiItem|unknown operator|property not found).*", log)
    controls = [line for line in complaints if ".control" in line or "_control" in line]
    assert len(controls) == 2, log
    assert complaints == controls
