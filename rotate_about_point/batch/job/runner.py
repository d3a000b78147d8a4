"""Shares the files among the workers, and moves each finished one into place."""

import os
from argparse import Namespace
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from queue import Empty, SimpleQueue

from ..asking.tasks import Task
from ..formats.names import format_of
from ..messages import Order, Paths, Result
from ..worker import carry_out_without_blender
from . import saving
from .journal import Journal
from .process import WorkerLost, WorkerProcess

_POLL = 0.05  # On Windows, Ctrl+C cannot interrupt a wait that has no end.
_ATTEMPTS = 10  # At a file that others keep changing.


class Job:
    """One run of the command. Making it raises ValueError for a usage error."""

    def __init__(self, tasks: list[Task], order: Order, options: Namespace) -> None:
        self._tasks, self._order, self._options = tasks, order, options
        self.stopped, self.warning = False, ""
        linkable = (task for task in tasks if options.in_place or format_of(task.input) == "usd")
        self._files = [os.path.realpath(task.input) for task in linkable]
        self._journal = Journal.of(order) if options.in_place else None
        try:
            if self._journal:
                self._journal.begin(self._files, resume=bool(options.resume))
        except OSError as error:
            if options.resume:
                raise ValueError(f"--resume cannot open its journal: {error}") from None
            self._journal, self.warning = None, f"This job cannot be resumed: {error}"

    def stop(self, *_: object) -> None:
        """Have `run` end soon. Safe in a signal handler."""
        self.stopped = True

    def run(self, blender: str | None) -> Iterator[Result]:
        """Yield each file's result as it ends. A stopped job still yields all that it changed."""
        tasks = self._tasks
        saving.sweep(_real(task.output) for task in tasks if task.output)
        workers = [WorkerProcess(blender) for _ in range(min(self._options.jobs, len(tasks)))]
        idle: SimpleQueue[WorkerProcess] = SimpleQueue()
        results: SimpleQueue[Result | BaseException] = SimpleQueue()
        for worker in workers:
            idle.put(worker)

        def work(task: Task) -> None:
            worker = idle.get()
            try:
                result = self._run_task(task, worker)
                if not (self.stopped and result.status == "failed"):
                    results.put(result)
            except BaseException as error:
                results.put(error)
            finally:
                idle.put(worker)

        threads, left = ThreadPoolExecutor(len(workers)), len(tasks)
        try:
            for task in tasks:
                threads.submit(work, task)
            while left and not self.stopped:
                with suppress(Empty):
                    yield _unwrapped(results.get(timeout=_POLL))
                    left -= 1
        finally:
            threads.shutdown(wait=False, cancel_futures=True)
            for worker in workers:
                worker.stop()
            threads.shutdown()
            for worker in workers:
                worker.close()
        while not results.empty():
            yield _unwrapped(results.get())
        if self._journal and not left:
            with suppress(OSError):
                self._journal.finish(self._files)

    def _run_task(self, task: Task, worker: WorkerProcess) -> Result:
        result = Result(str(task.input))
        output = _real(task.output) if task.output else None
        for _ in range(_ATTEMPTS):
            temporary = saving.temporary_path(output) if output else None
            try:
                if ended := self._refusal(task, output):
                    return ended
                in_place = output if self._options.in_place else None
                before = saving.signature(in_place) if in_place else None
                paths = Paths(
                    str(in_place or _absolute(task.input)),
                    task.format,
                    str(output) if output else None,
                    str(temporary) if temporary else None,
                    str(_absolute(task.picture)) if task.picture else None,
                    self._files,
                )
                result = replace(self._carry_out(paths, worker), input=str(task.input))
                result.picture = result.picture and str(task.picture)
                if not (output and temporary) or result.status == "failed":
                    return result
                if self._publish(temporary, output, before, result):
                    result.output = str(task.output)
                    return result
            except FileExistsError as error:  # Another job has just written it.
                return self._refusal(task, output) or result.fail(str(error))
            except (WorkerLost, OSError) as error:
                return result.fail(str(error))
            finally:
                if temporary:
                    saving.discard(temporary)
        return result.fail("Something else keeps changing it, so it was left alone")

    def _carry_out(self, paths: Paths, worker: WorkerProcess) -> Result:
        """Starting a worker can take longer than editing one model does."""
        timeout = self._options.timeout
        is_alone = len(self._tasks) == 1 and not timeout
        if is_alone and (result := carry_out_without_blender(self._order, paths)):
            return result
        return Result(
            **{"input": paths.source} | worker.ask((asdict(self._order), vars(paths)), timeout)
        )

    def _refusal(self, task: Task, output: Path | None) -> Result | None:
        """The result of a file that is not to be opened."""
        options, result = self._options, Result(str(task.input))
        if not (output and output.exists()):
            return None
        if options.skip_existing or (
            options.resume and self._journal and self._journal.has_turned(output)
        ):
            return Result(result.input, str(task.output), "skipped")
        if not (options.overwrite or options.in_place):
            return result.fail(f"{task.output} exists. Use --overwrite or --skip-existing")
        return None if os.access(output, os.W_OK) else result.fail(f"{task.output} is read-only")

    def _publish(self, temporary: Path, output: Path, before: object, result: Result) -> bool:
        """False if the input of an in-place job has changed since it was read."""
        if not self._options.in_place:
            replace = bool(self._options.overwrite)
            if output.exists() and not replace:
                raise FileExistsError(f"{output} has appeared meanwhile")
            saving.publish_sides(temporary, output, replace=replace)
            saving.publish(temporary, output, replace=replace)
            return True
        with saving.locked(output):
            if saving.signature(output) != before:
                return False
            if self._journal:
                self._journal.replacing(output)
            result.notes.append(f"The original is kept as {saving.back_up(output).name}")
            saving.publish_sides(temporary, output, replace=True)
            saving.publish(temporary, output, replace=True)
        return True


def _unwrapped(result: Result | BaseException) -> Result:
    if isinstance(result, BaseException):
        raise result
    return result


def _absolute(path: Path) -> Path:
    """Without resolving links, as Blender does: relative paths start where the file is opened."""
    return Path(os.path.abspath(path))


def _real(path: Path) -> Path:
    """Write through a link to a file, instead of replacing the link."""
    return Path(os.path.realpath(path)) if os.path.islink(path) else _absolute(path)
