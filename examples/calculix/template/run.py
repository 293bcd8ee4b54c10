#!/usr/bin/env python3
"""A UM-Bridge server for a strip with a hole, computed by CalculiX. It needs Python and ccx.

    python3 server.py [PORT]

To serve another solver, replace evaluate and the three constants above it.
"""
import json
import math
import pathlib
import subprocess
import sys
import tempfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

NAME, INPUTS, OUTPUTS = "strip", 5, 2


def evaluate(width: float, hole: float, thickness: float, modulus: float, force: float) -> list[float]:
    """Returns the stress at the edge of the hole, and how much longer the strip gets."""
    if not 0 < hole < width or min(thickness, modulus) <= 0:
        raise ValueError("there is no such strip")
    with tempfile.TemporaryDirectory() as folder:
        pathlib.Path(folder, "strip.inp").write_text(deck(width / 2, hole / 2, thickness, modulus, force))
        subprocess.run(["ccx", "strip"], cwd=folder, check=True, capture_output=True)
        results = pathlib.Path(folder, "strip.frd").read_text()
    return [nodal(results, "STRESS", node(0, AROUND)), 2 * nodal(results, "DISP", node(RADIAL, 0))]


# A quarter of the strip is meshed by rays from the hole to the end, and then to the side.
# These count the steps from node to node, of which an element has two.
RADIAL, AROUND, CORNER = 32, 48, 12
HALF_LENGTH = 150.0


def node(i: int, j: int) -> int:
    return 1 + i + j * (RADIAL + 1)


def place(i: int, j: int, half_width: float, radius: float) -> tuple[float, float]:
    angle = math.pi / 2 * j / AROUND
    if j <= CORNER:
        x, y = HALF_LENGTH, half_width * j / CORNER
    else:
        x, y = HALF_LENGTH * ((AROUND - j) / (AROUND - CORNER)) ** 1.5, half_width
    share = (sum(1.25 ** (k // 2) for k in range(i)) / sum(1.25 ** (k // 2) for k in range(RADIAL)))
    return (1 - share) * radius * math.cos(angle) + share * x, (1 - share) * radius * math.sin(angle) + share * y


def deck(half_width: float, radius: float, thickness: float, modulus: float, force: float) -> str:
    lines = ["*NODE"]
    for j in range(AROUND + 1):
        for i in range(0, RADIAL + 1, 1 + j % 2):
            lines.append("%d, %.9f, %.9f" % (node(i, j), *place(i, j, half_width, radius)))
    lines.append("*ELEMENT, TYPE=CPS8, ELSET=STRIP")
    corners_then_sides = [(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1)]
    for j in range(0, AROUND, 2):
        for i in range(0, RADIAL, 2):
            lines.append(", ".join(str(node(i + a, j + b)) for a, b in [(0, 0), *corners_then_sides]))
    lines += ["*MATERIAL, NAME=STEEL", "*ELASTIC", f"{modulus:.9e}, 0.3"]
    lines += ["*SOLID SECTION, ELSET=STRIP, MATERIAL=STEEL", f"{thickness:.9e}", "*BOUNDARY"]
    for i in range(RADIAL + 1):
        lines += [f"{node(i, 0)}, 2", f"{node(i, AROUND)}, 1"]
    lines += ["*STEP", "*STATIC", "*DLOAD"]
    lines += [f"{node(RADIAL - 2, j)}, P2, {-force / (2 * half_width * thickness):.9e}" for j in range(0, CORNER, 2)]
    return "\n".join([*lines, "*NODE FILE", "U", "*EL FILE", "S", "*END STEP", ""])


def nodal(results: str, quantity: str, number: int) -> float:
    """Returns the first component of a quantity at a node, from the text of a .frd file."""
    block = results[results.index(f" -4  {quantity}"):]
    start = block.index(f"\n -1{number:10d}") + 14
    return float(block[start:start + 12])


class Handler(BaseHTTPRequestHandler):
    """The part of UM-Bridge 1.0 that pfbound uses."""

    def do_GET(self) -> None:
        self.reply(200, {"protocolVersion": 1.0, "models": [NAME]})

    def do_POST(self) -> None:
        request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        if self.path != "/Evaluate":  # one reply answers /ModelInfo, /InputSizes and /OutputSizes
            self.reply(200, {"support": {"Evaluate": True}, "inputSizes": [INPUTS], "outputSizes": [OUTPUTS]})
            return
        try:
            self.reply(200, {"output": [evaluate(*request["input"][0])]})
        except (ValueError, OSError, subprocess.CalledProcessError) as error:
            self.reply(500, {"error": {"type": type(error).__name__, "message": str(error)}})

    def reply(self, status: int, content: object) -> None:
        body = json.dumps(content).encode()
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)


if __name__ == "__main__":
    server = ThreadingHTTPServer(("127.0.0.1", int(sys.argv[1]) if sys.argv[1:] else 4242), Handler)
    print(f"serving {NAME} at http://127.0.0.1:{server.server_port}", flush=True)
    server.serve_forever()
