"""Run tasks on the local cores or on a Dask cluster, with only a few in memory at once."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from hydrolib_io.errors import BookError, InputError

Tasks = Iterable[tuple]


def on_cores(function: Callable, tasks: Tasks, jobs: int | None) -> Iterator[Any]:
    """Yield the results as they finish."""
    from joblib import Parallel, delayed

    parallel = Parallel(jobs or -1, return_as="generator_unordered", batch_size=1, max_nbytes=None)
    yield from parallel(delayed(function)(*task) for task in tasks)


def on_cluster(function: Callable, tasks: Tasks, address: str) -> Iterator[Any]:
    """Yield the results as they finish. Each task carries its data, so no disk is shared."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--scheduler needs the extra `cluster`. In the checkout, run: pip install '.[cluster]'"
        ) from None
    try:
        client = distributed.Client(address, timeout="10s", set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Check the address."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=60)
        except TimeoutError:
            raise InputError(f"The scheduler at {address} has no workers. Start some.") from None
        futures = (client.submit(function, *task, pure=False) for task in tasks)
        ahead = 2 * sum(client.nthreads().values())
        finished = distributed.as_completed(itertools.islice(futures, ahead), loop=client.loop)
        for future in finished:
            try:
                yield future.result()
            except Exception as error:
                raise BookError(
                    f"A worker failed: {error!r}. Each needs this version of hydrolib-book. "
                    "Finished basins were kept, and the same command resumes."
                ) from None
            finished.update(list(itertools.islice(futures, 1)))
