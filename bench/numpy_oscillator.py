"""Time one 500-sample first-excursion estimate in NumPy by two routes, and print the figures as JSON.

The problem is examples/uncertain-soil.json at its nominal load. `dense` is the route of the papers:
Karhunen-Loeve eigenvectors and an explicit response matrix. `fft` forms no matrix.
"""

import json
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import fft, linalg, special

Array = Any
STEP, POINTS, SAMPLES = 0.01, 2001, 500
TIME = np.arange(POINTS) * STEP
ENVELOPE = (np.exp(-0.14 * TIME) - np.exp(-0.16 * TIME)) / np.max(np.exp(-0.14 * TIME) - np.exp(-0.16 * TIME))
POLE = 15 * (-0.05 + 1j * np.sqrt(1 - 0.05**2))
RESIDUE = STEP * 1j / POLE.imag / 0.1  # the response is in units of its limit
KERNEL = (RESIDUE * np.exp(POLE * TIME)).real


@dataclass
class Model:
    """A linear map from normal noise to the response at every instant."""

    dim: int
    sigma: Array
    rows: Callable[[Array], Array]
    respond: Callable[[Array], Array]


def autocorrelation(count: int) -> Array:
    """Return that of the Clough-Penzien process at the first lags."""
    soil, high = 6 * np.pi, 0.6 * np.pi
    output = np.array([soil**2, 1.2 * soil, -(high**2), -1.2 * high])
    drift = np.array([[0, 1, 0, 0], [-output[0], -output[1], 0, 0], [0, 0, 0, 1], output])
    covariance = linalg.solve_continuous_lyapunov(drift, -2 * np.pi * 0.04 * np.diag([0.0, 1, 0, 0]))
    step, states = linalg.expm(drift * STEP), (covariance @ output)[:, None]
    while states.shape[1] < count:
        states, step = np.hstack([states, step @ states]), step @ step
    return output @ states[:, :count]


def dense() -> Model:
    """Return the map through the eigenvectors that hold 99% of the load's variance."""
    values, vectors = np.linalg.eigh(linalg.toeplitz(autocorrelation(POINTS)) * np.outer(ENVELOPE, ENVELOPE))
    values = np.maximum(values[::-1], 0)
    kept = int(np.searchsorted(np.cumsum(values) / values.sum(), 0.99)) + 1
    basis = np.ascontiguousarray((vectors[:, ::-1] * np.sqrt(values))[:, :kept])
    matrix = linalg.toeplitz(KERNEL, np.zeros(POINTS)) @ basis
    return Model(kept, np.linalg.norm(matrix, axis=1), lambda instants: matrix[instants], lambda z: z @ matrix.T)


def convolve(a: Array, b: Array) -> Array:
    """Return the causal convolution of two sequences."""
    return fft.ifft(fft.fft(a, 4096) * fft.fft(b, 4096))[:POINTS]


def circulant() -> Model:
    """Return the map through a circulant embedding of the load's covariance."""
    dim, size = 4096, fft.next_fast_len(2 * POINTS - 1, real=True)
    lags, decay = autocorrelation(dim // 2 + 1), np.exp(POLE * TIME)
    root = np.sqrt(np.maximum(fft.rfft(np.concatenate([lags, lags[-2:0:-1]])).real, 0))
    memory = convolve(np.concatenate([[0], decay[1:] * lags[1:POINTS]]), ENVELOPE)
    variance = lags[0] * convolve(KERNEL**2, ENVELOPE**2) + 2 * RESIDUE * convolve(KERNEL * decay, ENVELOPE * memory)
    transfer = fft.rfft(KERNEL, size)

    def colour(x: Array) -> Array:
        return fft.irfft(root * fft.rfft(x, dim), dim)

    def rows(instants: Array) -> Array:
        weights = np.zeros((len(instants), POINTS))
        for line, instant in zip(weights, instants):
            line[: instant + 1] = KERNEL[instant::-1]
        return colour(weights * ENVELOPE)

    def respond(z: Array) -> Array:
        return fft.irfft(fft.rfft(ENVELOPE * colour(z)[:, :POINTS], size) * transfer, size)[:, :POINTS]

    return Model(dim, np.sqrt(np.maximum(variance.real, 0)), rows, respond)


def estimate(model: Model, batch: int) -> float:
    """Return the probability by directional importance sampling."""
    rng = np.random.default_rng(0)
    tails = special.ndtr(-1 / np.maximum(model.sigma, 1e-100))
    cumulative, total = np.cumsum(tails), 0.0
    for done in range(0, SAMPLES, batch):
        count = min(batch, SAMPLES - done)
        instants = np.searchsorted(cumulative, (1 - rng.random(count)) * cumulative[-1])
        level = -special.ndtri((1 - rng.random(count)) * tails[instants])
        z, rows = rng.standard_normal((count, model.dim)), model.rows(instants)
        rows /= np.linalg.norm(rows, axis=1, keepdims=True)
        z += (level - np.einsum("ij,ij->i", rows, z))[:, None] * rows
        demand, radius = np.abs(model.respond(z)), np.linalg.norm(z, axis=1)
        nearest = radius / demand.max(axis=1)
        who, where = np.nonzero(demand > (radius / (np.maximum(nearest, np.sqrt(model.dim)) + 8))[:, None])
        beyond = special.chdtrc(model.dim, (radius[who] / demand[who, where]) ** 2)
        total += np.sum(special.chdtrc(model.dim, nearest**2) / np.bincount(who, beyond, count))
    return float(2 * cumulative[-1] * total / SAMPLES)


def best_seconds(route: Callable[[], Model], batch: int) -> float:
    """Return the least time of three estimates."""
    times = []
    for _ in range(3):
        start = time.perf_counter()
        probability = estimate(route(), batch)
        times.append(time.perf_counter() - start)
        if abs(probability / 0.005482 - 1) > 0.2:
            raise SystemExit(f"a wrong result is not worth timing: {probability}")
    return min(times)


if __name__ == "__main__":
    print(json.dumps({"dense": best_seconds(dense, 250), "fft": best_seconds(circulant, 16)}))
