"""Time OpenTURNS on the front axle, on one thread, and print the figures as JSON."""

import itertools
import json
import time
from typing import Any

import openturns as ot

# In mm, kN m and MPa: with the moments in N mm, the finite differences are badly scaled.
MARGIN = """
var w := h - 2*t;
var wx := a*w^3/(6*h) + b*(h^3 - w^3)/(6*h);
var wp := 0.8*b*t^2 + 0.4*a^3*w/t;
g := 680 - sqrt((1e6*bend/wx)^2 + 3*(1e6*twist/wp)^2);
"""
BLOCK_SIZES = (500, 2000, 10_000)
SAMPLES = 1_000_000


def failure(mean_a: float, mean_t: float) -> Any:
    """Return the event that the axle fails, for one pair of mean thicknesses."""
    model = ot.SymbolicFunction(["a", "t", "b", "h", "bend", "twist"], ["g"], MARGIN)
    model.setGradient(ot.NonCenteredFiniteDifferenceGradient(1e-6, model.getEvaluation()))
    sizes = [ot.Normal(mean, std) for mean, std in ((mean_a, 1.2), (mean_t, 1.4), (65, 6.5), (85, 8.5))]
    moments = [ot.LogNormalMuSigma(mean, mean / 10).getDistribution() for mean in (3.5, 3.1)]
    margin = ot.CompositeRandomVector(model, ot.RandomVector(ot.ComposedDistribution(sizes + moments)))
    return ot.ThresholdEvent(margin, ot.LessOrEqual(), 0.0)


def simulate(algorithm: Any, block: int, blocks: int, cov: float) -> float:
    """Run a simulation until it has the given cov or number of blocks."""
    algorithm.setBlockSize(block)
    algorithm.setMaximumOuterSampling(blocks)
    algorithm.setMaximumCoefficientOfVariation(cov)
    algorithm.run()
    return float(algorithm.getResult().getProbabilityEstimate())


def samples_per_cpu_second(block: int) -> float:
    """Return the rate of plain Monte Carlo at the lower bound's corner."""
    algorithm = ot.ProbabilitySimulationAlgorithm(failure(13, 15), ot.MonteCarloExperiment())
    start = time.process_time()
    simulate(algorithm, block, SAMPLES // block, 0.0)
    return SAMPLES / (time.process_time() - start)


def four_corners(cov: float, block: int) -> dict[str, float]:
    """Return both bounds to a cov, by FORM and importance sampling at each corner, and the time."""
    start = time.perf_counter()
    probabilities = []
    for corner in itertools.product((11, 13), (13, 15)):
        event = failure(*corner)
        form = ot.FORM(ot.AbdoRackwitz(), event, event.getAntecedent().getMean())
        form.run()
        probabilities.append(simulate(ot.PostAnalyticalImportanceSampling(form.getResult()), block, 10_000, cov))
    return {"lower": min(probabilities), "upper": max(probabilities), "seconds": time.perf_counter() - start}


def main() -> None:
    """Print the figures."""
    ot.TBB.Disable()
    ot.RandomGenerator.SetSeed(1)
    rate = max(samples_per_cpu_second(block) for block in BLOCK_SIZES)
    corners = min((four_corners(0.05, 100) for _ in range(5)), key=lambda run: run["seconds"])
    fine_seconds = min(four_corners(0.01, block)["seconds"] for block in BLOCK_SIZES)
    print(json.dumps({"version": ot.__version__, "rate": rate, "fineSeconds": fine_seconds, **corners}))


if __name__ == "__main__":
    main()
