"""The report page of a day and of a week at 1 Hz: ten simulated minutes, repeated and piped in."""

import json
import os
import subprocess
from pathlib import Path

from rtraim.gnss.time import WEEK_S
from tools.benchmark.processes import RTRAIM, run

_PLACE = "47,8,500"


def week(folder: Path) -> None:
    log, results, page = folder / "sky.ubx", folder / "run.jsonl", folder / "run.html"
    run([*RTRAIM, "simulate", "-o", log, "--duration", "10m", "--place", _PLACE])
    print("| results | reports | CPU (s) | MB at most | page (MB) |\n|---|---|---|---|---|")
    for flags in ((), ("--detail",)):
        run([*RTRAIM, "replay", log, "--jsonl", results, *flags])
        reports = [json.loads(line) for line in results.read_text().splitlines()]
        tails = [json.dumps({k: v for k, v in report.items() if not k.startswith("gps_")})[1:] for report in reports]
        for count in (WEEK_S // 7, WEEK_S):
            command = [*RTRAIM, "report", "-", "--truth", _PLACE, "-o", str(page)]
            with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
                assert process.stdin
                process.stdin.writelines(
                    f'{{"gps_week":2408,"gps_tow_s":{second},{tails[second % len(tails)]}\n' for second in range(count)
                )
                process.stdin.close()
                _, status, usage = os.wait4(process.pid, 0)
            if status:
                raise subprocess.CalledProcessError(status, command)
            figures = (usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1e3, page.stat().st_size / 1e6)
            cells = [" ".join(flags) or "plain", f"{count:,}", *(f"{figure:.0f}" for figure in figures)]
            print(f"| {' | '.join(cells)} |", flush=True)
