"""Shares the files among the workers, and moves each finished one into place."""

import os
import sys
import time
from argparse import Namespace
from collections import deque
from collections.abc import Generator, Iterator
from contextlib import ExitStack, suppress
from dataclasses import asdict, replace
from pathlib import Path

from ..asking.tasks import Task
from ..formats.names import format_of
from ..messages import Order, Paths, Result
from ..worker import carry_out_without_blender
from . import resuming, saving
from .journal import Journal
from .locks import NoLocks
from .process import WorkerLost, WorkerProcess

Work = Generator[None, None, Result]  # It yields while it waits, so that other files get on.

_SHORTEST_PAUSE = 0.0002  # Seconds. Pauses grow while no file ends.
_LONGEST_PAUSE = 0.02
_ATTEMPTS = 10  # At a file that others keep changing.
_LONG_PATH = 245  # Windows ends paths at 260 characters, and a temporary one is a little longer.


class Job:
    """One run of the command. Making it raises ValueError for a usage error."""

    def __init__(
        self, tasks: list[Task], order: Order, options: Namespace, extension_folder: Path | None
    ) -> None:
        self._tasks, self._order, self._options = tasks, order, options
        self.stopped, self.warning = False, ""
        linkable = (task for task in tasks if options.in_place or format_of(task.input) == "usd")
        self._files = [os.path.realpath(task.input) for task in linkable]
        self._journals: dict[str, Journal] = {}
        try:
            if options.in_place:
                find = resuming.resume if options.resume else resuming.begin
                self._journals = find(order, self._files, resuming.folders(extension_folder))
        except OSError as error:
            if options.resume:
                raise ValueError(f"--resume cannot use its journal: {error}") from None
            self.warning = f"This job cannot be resumed: {error}"

    def stop(self, *_: object) -> None:
        """Have `run` end soon. Safe in a signal handler."""
        self.stopped = True

    def run(self, blender: str | None) -> Iterator[Result]:
        """Yield each file's result as it ends. A stopped job still yields all that it changed."""
        saving.sweep(_real(task.output) for task in self._tasks if task.output)
        todo = deque(self._tasks)
        workers = [WorkerProcess(blender) for _ in range(min(self._options.jobs, len(todo)))]
        busy: dict[WorkerProcess, Work] = {}
        pause = _SHORTEST_PAUSE
        try:
            while (todo or busy) and not self.stopped:
                for worker in workers:
                    if worker not in busy and todo:
                        busy[worker] = self._work(todo.popleft(), worker)
                    if worker in busy and (result := _advance(busy[worker])):
                        del busy[worker]
                        pause = 0.0
                        if not (self.stopped and result.status == "failed"):
                            yield result
                if pause:
                    time.sleep(pause)
                pause = min(pause * 1.1 or _SHORTEST_PAUSE, _LONGEST_PAUSE)
        finally:
            for worker in workers:
                worker.close()
            for work in busy.values():
                work.close()

    def _work(self, task: Task, worker: WorkerProcess) -> Work:
        output = _real(task.output) if task.output else None
        failure = Result(str(task.input))
        try:
            for _ in range(_ATTEMPTS):
                if result := (yield from self._attempt(task, output, worker)):
                    break
            else:
                result = failure.fail("Something else keeps changing it, so it was left alone")
        except FileExistsError as error:  # Another job has just written it.
            result = self._refusal(task, output) or failure.fail(str(error))
        except NoLocks as error:
            advice = "Use --output-dir, or switch on file locks for that disk"
            result = failure.fail(f"{error}, so another job could undo the turn. {advice}")
        except (WorkerLost, OSError, ValueError) as error:
            result = failure.fail(str(error))
        if result.error and sys.platform == "win32" and len(str(output)) > _LONG_PATH:
            result.notes.append("Its path may be too long. Windows ends paths at 260 characters")
        return result

    def _attempt(
        self, task: Task, output: Path | None, worker: WorkerProcess
    ) -> Generator[None, None, Result | None]:
        """None if the input of an in-place job has changed since it was read."""
        in_place = bool(self._options.in_place)
        source = output if output and in_place else _absolute(task.input)
        # This comes first: another job may turn the file just after its journal was asked.
        before = _signature(source) if in_place else None
        if ended := self._refusal(task, output):
            return ended
        if not in_place:
            _signature(source)  # It waits for a program that holds the file.
        with ExitStack() as held:
            temporary = output and held.enter_context(saving.reserved(output, needs_lock=in_place))
            paths = Paths(
                str(source),
                task.format,
                str(output) if output else None,
                str(temporary) if temporary else None,
                str(_absolute(task.picture)) if task.picture else None,
                self._files,
            )
            result = replace((yield from self._carry_out(paths, worker)), input=str(task.input))
            result.picture = result.picture and str(task.picture)
            if not (output and temporary) or result.status == "failed":
                return result
            lock = saving.lock_of(output)
            held.callback(lock.release)
            if in_place:
                yield from lock.waiting()
                if _signature(output) != before:
                    return None
                result.notes.append(f"The original is kept as {self._replace(output, temporary)}")
            else:
                with suppress(NoLocks):  # An output is made from the input, so no turn can be lost.
                    yield from lock.waiting()
                saving.publish(temporary, output, replace=bool(self._options.overwrite))
            result.output = str(task.output)
            return result

    def _carry_out(self, paths: Paths, worker: WorkerProcess) -> Work:
        """Starting a worker can take longer than editing one model does."""
        timeout = self._options.timeout
        is_alone = len(self._tasks) == 1 and not timeout
        if is_alone and (result := carry_out_without_blender(self._order, paths)):
            return result
        answer = yield from worker.ask((asdict(self._order), vars(paths)), timeout)
        return Result(**{"input": paths.source} | answer)

    def _refusal(self, task: Task, output: Path | None) -> Result | None:
        """The result of a file that is not to be opened."""
        options, result = self._options, Result(str(task.input))
        if not (output and output.exists()):
            return None
        is_done = options.skip_existing
        if options.resume:
            if not (journal := self._journals.get(os.path.realpath(output))):
                return result.fail(resuming.NOT_KNOWN)
            is_done = journal.has_turned(output)
        if is_done:
            return Result(result.input, str(task.output), "skipped")
        if not (options.overwrite or options.in_place):
            return result.fail(f"{task.output} exists. Use --overwrite or --skip-existing")
        return None if os.access(output, os.W_OK) else result.fail(f"{task.output} is read-only")

    def _replace(self, original: Path, temporary: Path) -> str:
        """Return the name of its backup."""
        with ExitStack() as steps:
            if journal := self._journals.get(os.path.realpath(original)):
                steps.enter_context(journal.replacing(original, temporary))
            backup = steps.enter_context(saving.backed_up(original))
            saving.publish(temporary, original, replace=True)
        return backup.name


def _advance(work: Work) -> Result | None:
    """None while it is waiting."""
    try:
        next(work)
    except StopIteration as end:
        result: Result = end.value
        return result
    return None


def _signature(path: Path) -> object:
    """What is wrong with something that is no file is for the worker to say."""
    return saving.signature(path) if os.path.isfile(path) else None


def _absolute(path: Path) -> Path:
    """Without resolving links, as Blender does: relative paths start where the file is opened."""
    return Path(os.path.abspath(path))


def _real(path: Path) -> Path:
    """Write through a link to a file, instead of replacing the link."""
    return Path(os.path.realpath(path)) if os.path.islink(path) else _absolute(path)
