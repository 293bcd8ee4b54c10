import json
import sys


def cantilever(force: float, length: float, modulus: float, depth: float) -> dict[str, float]:
    inertia = depth**4 / 12  # of a square section
    return {"stress": force * length * depth / (2 * inertia), "deflection": force * length**3 / (3 * modulus * inertia)}


print(json.dumps(cantilever(**json.load(sys.stdin))))
