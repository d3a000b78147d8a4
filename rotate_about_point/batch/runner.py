"""Shares the files among the workers, and moves each finished one into place."""

import os
from argparse import Namespace
from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from pathlib import Path
from queue import SimpleQueue

from . import saving
from .messages import Order, Result
from .process import WorkerLost, WorkerProcess
from .tasks import Task


def run(
    tasks: list[Task], order: Order, options: Namespace, blender: str | None
) -> Generator[Result, None, None]:
    """Yield each file's result as it ends. Closing this generator ends the workers."""
    saving.sweep(_real(task.output) for task in tasks if task.output)
    workers = [WorkerProcess(blender) for _ in range(min(options.jobs, len(tasks)))]
    idle: SimpleQueue[WorkerProcess] = SimpleQueue()
    results: SimpleQueue[Result | BaseException] = SimpleQueue()
    for worker in workers:
        idle.put(worker)

    def work(task: Task) -> None:
        worker = idle.get()
        try:
            results.put(_run_task(task, order, options, worker))
        except BaseException as error:
            results.put(error)
        finally:
            idle.put(worker)

    threads = ThreadPoolExecutor(len(workers))
    try:
        for task in tasks:
            threads.submit(work, task)
        for _ in tasks:
            if isinstance(result := results.get(), BaseException):
                raise result
            yield result
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.stop()
        threads.shutdown()
        for worker in workers:
            worker.close()


def _run_task(task: Task, order: Order, options: Namespace, worker: WorkerProcess) -> Result:
    result, replace = Result(str(task.input)), bool(options.overwrite or options.in_place)
    output = _real(task.output) if task.output else None
    source = output if output and options.in_place else _absolute(task.input)
    temporary = saving.temporary_path(output) if output else None
    try:
        if output and output.exists():
            if options.skip_existing:
                return Result(result.input, str(task.output), "skipped")
            if not replace:
                return result.fail(f"{task.output} exists. Use --overwrite or --skip-existing")
            if not os.access(output, os.W_OK):
                return result.fail(f"{task.output} is read-only")
        message = asdict(order), str(source), temporary and str(temporary)
        result = Result(**worker.ask(message, options.timeout) | {"input": result.input})
        if output and temporary and result.status != "failed":
            if options.in_place:
                result.notes.append(f"The original is kept as {saving.back_up(output).name}")
            saving.publish(temporary, output, replace=replace)
            result.output = str(task.output)
    except (WorkerLost, OSError) as error:
        result.fail(str(error))
    finally:
        if temporary:
            saving.discard(temporary)
    return result


def _absolute(path: Path) -> Path:
    """Without resolving links, as Blender does: relative paths start where the file is opened."""
    return Path(os.path.abspath(path))


def _real(path: Path) -> Path:
    """Write through a link to a file, instead of replacing the link."""
    return Path(os.path.realpath(path)) if os.path.islink(path) else _absolute(path)
