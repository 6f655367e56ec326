"""How fitting grows with the data: python benchmarks/scaling.py

All data are simulated. The cost of an iteration is the CPU time of one chain. Each whole
fit has a fresh process, whose peak resident memory is read at its end. Needs a Unix.
"""

import resource
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import analysis
from analysis.mallows.sampler.chains import Chains
from analysis.mallows.sampler.run_length import default_schedule
from analysis.progress import CancelToken

THREE_GROUPS = {"groups": 3, "alpha": 4, "theta": 0.17}


def microseconds_per_iteration(listeners):
    data = analysis.simulate(listeners=listeners, seed=1, **THREE_GROUPS).data
    settings = analysis.Settings(groups=3, seed=1)
    chain, schedule = (
        Chains(data, settings, CancelToken()).chains[0],
        default_schedule(data, settings),
    )
    iterations = 10_000_000 // listeners
    chain.warm_up(schedule, 300)
    start = time.process_time()
    chain.warm_up(schedule, iterations)
    return (time.process_time() - start) / iterations * 1e6


def whole_fit(simulated, options):
    data = analysis.simulate(seed=1, **simulated).data
    start = time.perf_counter()
    fit = analysis.fit(data, groups=simulated.get("groups", 1), seed=1, **options)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    state = "converged" if fit.converged else "not converged"
    return f"{time.perf_counter() - start:.1f} s, {megabytes:.0f} MB, {state}"


def main():
    for listeners in (46, 460, 4600):
        cost = microseconds_per_iteration(listeners)
        print(f"{listeners} listeners: {cost:.1f} µs an iteration, {cost / listeners:.3f} each")
    paper = {"sampler": "paper", "burn_in": 0}
    cases = {
        "460 listeners, 3 groups": ({"listeners": 460, **THREE_GROUPS}, {}),
        "4,600 listeners, 3 groups": ({"listeners": 4600, **THREE_GROUPS}, {}),
        "300 listeners, 25 items": ({"listeners": 300, "items": 25, "pairs": 50, "alpha": 4.5}, {}),
        "46 listeners, 16,000 iterations": ({}, {**paper, "iterations": 16_000}),
        "46 listeners, 1,024,000 iterations": ({}, {**paper, "iterations": 1_024_000}),
    }
    for name, case in cases.items():
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            print(f"{name}: {pool.submit(whole_fit, *case).result()}", flush=True)

    too_many = analysis.Comparisons.from_rows((j, "a", "b") for j in range(20_001))
    start = time.perf_counter()
    try:
        analysis.fit(too_many)
    except analysis.InputError as error:
        print(f"Refused in {1000 * (time.perf_counter() - start):.1f} ms: {error}")


if __name__ == "__main__":
    main()
