"""Meshes the strip, runs CalculiX on strip.inp, and prints the peak stress and the elongation."""
import json
import math
import pathlib
import subprocess
import sys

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


def mesh(half_width: float, radius: float) -> str:
    lines = ["*NODE"]
    for j in range(AROUND + 1):
        for i in range(0, RADIAL + 1, 1 + j % 2):
            lines.append("%d, %.9f, %.9f" % (node(i, j), *place(i, j, half_width, radius)))
    lines.append("*ELEMENT, TYPE=CPS8, ELSET=STRIP")
    corners_then_sides = [(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1)]
    for j in range(0, AROUND, 2):
        for i in range(0, RADIAL, 2):
            lines.append(", ".join(str(node(i + a, j + b)) for a, b in [(0, 0), *corners_then_sides]))
    lines += ["*NSET, NSET=AXIS", *(str(node(i, 0)) for i in range(RADIAL + 1))]
    lines += ["*NSET, NSET=MIDDLE", *(str(node(i, AROUND)) for i in range(RADIAL + 1))]
    lines += ["*ELSET, ELSET=END", *(str(node(RADIAL - 2, j)) for j in range(0, CORNER, 2))]
    return "\n".join(lines) + "\n"


def nodal(results: str, quantity: str, number: int) -> float:
    """Returns the first component of a quantity at a node, from the text of a .frd file."""
    block = results[results.index(f" -4  {quantity}"):]
    start = block.index(f"\n -1{number:10d}") + 14
    return float(block[start:start + 12])


inputs = json.load(sys.stdin)
if not 0 < inputs["hole"] < inputs["width"] or min(inputs["thickness"], inputs["modulus"]) <= 0:
    sys.exit("there is no such strip")
pathlib.Path("mesh.inp").write_text(mesh(inputs["width"] / 2, inputs["hole"] / 2))
if subprocess.run(["ccx", "strip"], stdout=sys.stderr).returncode != 0:
    sys.exit(1)  # the end of standard error then has the words of CalculiX
frd = pathlib.Path("strip.frd").read_text()
stress, elongation = nodal(frd, "STRESS", node(0, AROUND)), 2 * nodal(frd, "DISP", node(RADIAL, 0))
print(json.dumps({"stress": stress, "elongation": elongation}))
