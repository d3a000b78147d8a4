"""Each declared option has all its pieces: in the API, the operators, the command and the docs."""

import inspect
import re
import shlex
import typing

import bpy
import pytest

from commands import ROOT
from rotate_about_point import api
from rotate_about_point.batch.asking import arguments, flags
from rotate_about_point.batch.job.journal import name_of
from rotate_about_point.options import OPTIONS

# The names of the journals that release 1.1.0 wrote. --resume has to find them.
JOURNALS = [
    ("--angle 90", "3c065f6f22be9be5ce682b6a"),
    (
        "--objects Door* --collection Props --exclude Knob --scene Main --frame 3 "
        "--angle 1rad --axis -x --slide 2",
        "2be7d6001d9e90453959b837",
    ),
    (
        "--all --euler 0,0,0 --euler-order zyx --pivot 1,2,3 --keys keep --hinge needed --assembly",
        "a42f4fed628804c4124330e3",
    ),
    (
        "--quaternion 1,0,0,1 --pivot individual --orientation pivot "
        "--keep-orientation --keep-children",
        "ff5b446b06b28a2eb01a3cad",
    ),
    (
        "--angle 0 --pivot ground --copies 5 --spread --no-linked --ignore-locks --strict",
        "2f64afc57c2041162cd14449",
    ),
    (
        "--angle 2rad --copies 2 --linked --pivot origin --orientation global --slide 0",
        "76916175458d369e203f17d0",
    ),
    (
        "--angle 2rad --frames 1:9 --easing ease-in --pivot-object Hinge "
        "--follow-pivot --allow-partial",
        "a2207735c51902d8a8841c91",
    ),
    (
        "--angle 2rad --frames 1:9 --easing linear --hinge never --pivot cursor --resume",
        "4c49543168d1f50d3928ce52",
    ),
]
FUNCTIONS = {
    "ROTATE": api.rotate,
    "COPY": api.copy,
    "ANIMATE": api.animate,
    "ROTATE_ELEMENTS": api.rotate_elements,
}
MADE_BY_JOBS = {"objects", "turn", "progress", "follow", "follow_axis"}
OPERATIONS = {"ROTATE": "", "COPY": "--copies 2", "ANIMATE": "--frames 1:9"}
FLAGGED = [name for name, option in OPTIONS.items() if option.flag]


def page(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def order(line):
    words = shlex.split(f"a.blend --in-place {line}")
    return arguments.order_of(arguments.parse(flags.make_parser(""), words))


def typed(name):
    return name.lower().replace("_", "-")


def spellings(option):
    """Each way to give its flag, and the value that this means."""
    flag = f"--{typed(option.name)}"
    if option.choices:
        return {f"{flag} {typed(value)}": value for value in option.values}
    if option.default is True:
        return {flag: True, f"--no-{typed(option.name)}": False}
    return {flag: True} if option.is_switch else {f"{flag} 2": 2}


@pytest.mark.parametrize("call", FUNCTIONS)
def test_the_api_takes_the_declared_options_with_their_defaults_and_choices(call):
    parameters = inspect.signature(FUNCTIONS[call], eval_str=True).parameters
    declared = {name for name, option in OPTIONS.items() if option.in_api and call in option.calls}
    assert parameters.keys() - MADE_BY_JOBS == declared
    for name in declared:
        assert parameters[name].default in (OPTIONS[name].default, inspect.Parameter.empty), name
        assert set(typing.get_args(parameters[name].annotation)) == set(OPTIONS[name].values), name


@pytest.mark.parametrize("call", FUNCTIONS)
def test_the_scripting_page_has_the_true_signature(call):
    function = FUNCTIONS[call]
    signature = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    expected = f"api.{function.__name__}{inspect.Signature(bare)}".replace("'", '"')
    assert expected in " ".join(page("scripting.md").split())


@pytest.mark.parametrize("name", OPTIONS)
def test_the_manual_and_the_help_explain_an_option(name):
    option = OPTIONS[name]
    scripting = page("scripting.md")
    assert re.search(rf"`{name}`|\b{name}=", scripting)
    if name != "euler_order":  # Its values are the orders of three letters.
        assert [value for value in option.values if f"`{value}`" not in scripting] == []
    if option.in_api and option.row.section == "OPTIONS":
        row = re.search(rf"^\| {option.label} \| `{name}` \|(.*)", page("exactness.md"), re.M)
        assert row, "It needs a row in the table of options"
        assert [choice.label for choice in option.choices if choice.label not in row[1]] == []
        assert f"--{typed(name)}" in flags.make_parser("").format_help()
    if option.in_api:
        text = inspect.getdoc(FUNCTIONS[option.calls[0]])
        assert {value for value in option.values if f'"{value}"' not in text} <= {option.default}
    if option.flag and option.in_api and option.choices:
        listed = re.search(rf"`--{typed(name)} (\S+)`", page("batch.md"))[1].split("\\|")
        assert set(listed) == set(map(typed, option.values))


def test_no_two_choices_share_a_stored_number():
    for option in OPTIONS.values():
        assert len({choice.number for choice in option.choices}) == len(option.choices)


@pytest.mark.parametrize("operation", OPERATIONS)
def test_the_operators_and_the_panel_have_their_options(panel, operation):
    operator = getattr(bpy.ops.object, f"{operation.lower()}_about_point").get_rna_type()
    expected = {name for name, option in OPTIONS.items() if operation in option.calls}
    assert set(operator.properties.keys()) - {"rna_type"} == expected
    assert set(panel.bl_rna.properties.keys()) >= expected


@pytest.mark.parametrize("operation", OPERATIONS)
@pytest.mark.parametrize("name", FLAGGED)
def test_a_flag_sets_its_option_or_is_refused(name, operation, capsys):
    option = OPTIONS[name]
    rest = f"--euler 1,2,3 --pivot-object Hinge {OPERATIONS[operation]}"
    for words, value in spellings(option).items():
        if operation in (*option.calls, *option.flag.ignored_by):
            assert order(f"{rest} {words}").settings[name] == value
            continue
        with pytest.raises(SystemExit):
            order(f"{rest} {words}")
        cause = rf"error: --{typed(name)} (needs|cannot be used with) --(copies|frames)"
        assert re.search(cause, capsys.readouterr().err)


@pytest.mark.parametrize(("line", "name"), JOURNALS)
def test_resume_finds_the_journal_of_an_earlier_release(line, name):
    assert name_of(order(line)) == f"{name}.jsonl"
