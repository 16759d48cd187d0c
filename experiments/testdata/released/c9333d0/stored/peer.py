"""Version 1 of the algorithm's and the operator's protocols, with the standard library alone."""

import json
import math
import struct
import sys


def receive():
    line = sys.stdin.buffer.readline()
    if not line:
        sys.exit()
    line = json.loads(line)
    count = line.get("values", 0)
    return line, struct.unpack(f"<{count}d", sys.stdin.buffer.read(8 * count))


def send(line=None, values=None):
    if line is not None:
        sys.stdout.buffer.write(json.dumps(line).encode() + b"\n")
    if values is not None:
        sys.stdout.buffer.write(struct.pack(f"<{len(values)}d", *values) + b"end of reply\n")
    sys.stdout.buffer.flush()


def ask(request, values, **keys):
    send({"request": request, **keys}, values)
    return receive()


def amp(run, y):
    x, z = [0.0] * run["columns"], y
    for _ in range(run["parameters"]["most"]):
        r = [a + b for a, b in zip(x, ask("adjoint", z)[1])]
        answer, x = ask("denoise", r, sigma=math.sqrt(sum(v * v for v in z) / len(z)), divergence=True)
        if ask("iterate", x)[0].get("stop"):
            return
        onsager = answer["divergence"] * run["columns"] / run["rows"]
        z = [a - b + onsager * c for a, b, c in zip(y, ask("apply", x)[1], z)]
    send({"request": "done"})


def gains(line, values):
    """A diagonal operator."""
    n = line["shape"][0]
    if line["request"] == "size":
        send({"rows": n, "columns": n, "complex": False})
    else:
        send(values=[v * (1 + line["parameters"]["slope"] * i / n) for i, v in enumerate(values)])


hello, _ = receive()
send({"protocol": hello["protocol"], "version": 1})
while True:
    {"warmstart-algorithm": amp, "warmstart-operator": gains}[hello["protocol"]](*receive())
