"""How long `kwantyl watch` takes from the saving of a job to the serving of its new page."""

import http.client
import json
import re
import statistics
import subprocess
import sys
import time
from pathlib import Path


def reload_seconds(folder: Path, sheet: str, saves: int = 3) -> float:
    job = folder / "watched.toml"

    def save(target: float) -> None:
        job.write_text(f'[[calculation]]\nsheet = "{sheet}"\ntitle = "{target}"\n{inputs(target)}')

    def inputs(target: float) -> str:
        name = "lam_bar" if sheet == "buckling_curve" else "t_target"
        return f"inputs = {{ {name} = {target} }}\n"

    save(3.5)
    command = [sys.executable, "-u", "-m", "kwantyl", "watch", job, "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as watch:
        try:
            port = int(re.search(r":(\d+)/", watch.stdout.readline())[1])

            def next_version(seen: str) -> str:
                connection = http.client.HTTPConnection("127.0.0.1", port)
                connection.request("GET", f"/next?{seen}")
                view = json.load(connection.getresponse())
                assert not view["notice"], view["notice"]
                return view["version"]

            version, times = next_version(""), []
            for step in range(saves):
                time.sleep(1)
                start = time.perf_counter()
                save(3.6 + step / 8)
                version = next_version(version)
                times.append(time.perf_counter() - start)
        finally:
            watch.terminate()
    return statistics.median(times)
