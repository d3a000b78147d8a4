"""A worker whose input files are JSON that says how to behave. It adds a line to each.

It lets the tests of the command and the runner choose when a worker crashes or another job writes.
"""

import json
import os
import sys
import time


def send(message):
    print("Blender's own chatter")
    print(f"@rotate-about-point {json.dumps(message)}", flush=True)


def write(path, text, mode="w"):
    os.makedirs(os.path.dirname(os.path.abspath(path)), exist_ok=True)
    with open(path, mode) as file:
        file.write(text)


send("ready")
for line in sys.stdin:
    paths = json.loads(line)[1]
    with open(paths["source"]) as file:
        content = file.read()
    script = json.loads(content.splitlines()[0])
    if paths["temporary"]:
        write(paths["temporary"], f"{content}turned\n")
        for name, text in script.get("sides", {}).items():
            write(f"{paths['temporary'].removesuffix('.partial')}.dir/{name}", text)
    if content.count("meddled\n") < script.get("times", 0):
        write(script["meddle"], "meddled\n", "a")
    print(script.get("say", ""), end="", file=sys.stderr, flush=True)
    while "until" in script and not os.path.exists(script["until"]):
        time.sleep(0.01)
    time.sleep(script.get("sleep", 0))
    if "exit" in script:
        sys.exit(script["exit"])
    if "signal" in script:
        os.kill(os.getpid(), script["signal"])
    whereabouts = [str(os.getpid()), os.environ["TMPDIR"]]
    result = {"status": "ok", "turned": whereabouts, "picture": paths["picture"]}
    send(result | script.get("result", {}))
