"""What artists really select. The ratio is our time over the peer's: lower is better."""

from functools import partial

import bpy

from support.blender import operators, view_layer

from . import production_scenes as scenes
from . import ways
from .timing import Rows, Way, duration, quiet, race


def rows() -> Rows:
    """Blender shows its instances in bulk from 4.5 on."""
    for work in (_scatters, _modifiers, _animation, _foot_roll, _copies, _chains):
        yield from work()


def _row(work: str, peer: str, seconds: list[float]) -> dict[str, str]:
    ours, theirs = seconds
    return {
        "Work": work,
        "Ours": duration(ours),
        "Peer": f"{peer}: {duration(theirs)}",
        "Ratio": f"{ours / theirs:.3g}",
    }


def _one_way(way: Way, *builders: Way, rounds: int = 3) -> list[float]:
    """The seconds in each of some scenes."""
    return [race(way, rounds=rounds, prepare=build)[0] for build in builders]


def _scatters() -> Rows:
    field = scenes.scatter("ORIGINAL")

    def rotate_and_run_nodes() -> None:
        field.update_tag(refresh={"DATA"})
        ways.blenders()

    about_center = partial(operators.object.rotate_about_point, pivot="CENTER", angle=ways.ANGLE)
    seconds = race(about_center, rotate_and_run_nodes, rounds=9)
    yield _row("100,000 instances about their Center", "Rotate, and the nodes once", seconds)
    scenes.scatter("RELATIVE")
    seconds = race(ways.ours, ways.blenders, rounds=9)
    yield _row("The same with a Relative Object Info, about a point", "Rotate", seconds)


def _modifiers() -> Rows:
    for kind, modifiers in (("bare cubes", False), ("objects with three modifiers", True)):
        scenes.props(2_000, modifiers=modifiers)
        yield _row(f"2,000 {kind}", "Rotate", race(ways.ours, ways.blenders, rounds=40))


def _animate(end: int = 50) -> None:
    operators.object.animate_about_point(pivot_point=ways.PIVOT, angle=ways.ANGLE, start=1, end=end)


def _animation() -> Rows:
    first, second = [], []
    for count, modifiers in ((2_000, True), (2_000, False), (200, False)):
        times = []
        for _ in range(3):
            scenes.props(count, modifiers=modifiers)
            times.append([race(_animate, rounds=1)[0] for _ in range(2)])
        first.append(sorted(pair[0] for pair in times)[1])
        second.append(sorted(pair[1] for pair in times)[1])
    yield _row("Animate on those with modifiers", "without", first[:2])
    yield _row("The same a second time", "without", second[:2])
    yield _row("Animate on 2,000 bare cubes", "200", first[1:])


def _foot_roll() -> Rows:
    with quiet():
        rig = scenes.rigify_foot()
    builders = [partial(scenes.rest, rig, frames) for frames in (1_000, 50)]
    seconds = _one_way(partial(_animate, 12), *builders, rounds=5)
    yield _row("A 12-frame Rigify foot roll in 1,000 frames", "in 50", seconds)
    bpy.ops.object.mode_set(mode="OBJECT")


def _copies() -> Rows:
    def ring(count: int) -> None:
        operators.object.copy_about_point(angle=0.001, count=count, assembly=True)
        view_layer().update()

    seconds = [
        race(partial(ring, count), rounds=rounds, prepare=scenes.wall)[0]
        for count, rounds in ((5_000, 1), (500, 3))
    ]
    yield _row("5,000 copies of a wall with a hidden cutter", "500", seconds)


def _chains() -> Rows:
    hinged = partial(
        operators.object.rotate_about_point, axis="X", angle=ways.ANGLE, hinge="NEEDED"
    )
    seconds = _one_way(hinged, *(partial(scenes.chain, depth, 50) for depth in (1_000, 100)))
    yield _row("A chain of 1,000 with 20 Track Tos, with hinges", "100 with 2", seconds)
    seconds = _one_way(hinged, *(partial(scenes.chain, depth, 1) for depth in (100, 10)))
    yield _row("A chain of 100 Track Tos, with hinges", "10", seconds)
