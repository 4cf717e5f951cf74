"""The guide and its example, from the installed wheel."""

import json
import re
from pathlib import Path

GUIDE = Path(__file__).parents[2] / "docs/python.md"


def test_the_guide_goes_from_an_array_to_a_figure(installed, tmp_path):
    blocks = re.findall(r"^```(\w+)\n(.*?)^```", GUIDE.read_text(), flags=re.M | re.S)
    (command,) = [code for language, code in blocks if language == "sh" and code.startswith("cobeam ")]
    installed(*command.split(), cwd=tmp_path)
    program = "".join(code for language, code in blocks if language == "python")
    table = "print(rates[['elastic', './wmmse.py']].to_json(orient='values'))"
    printed = installed("python", "-c", program + table, cwd=tmp_path).splitlines()

    assert set(re.findall(r"print\(.*\)  # (.*)", program)) <= set(printed)
    assert (tmp_path / "latency.png").stat().st_size > 0
    (elastic_fast, wmmse_fast), *_, (elastic_slow, wmmse_slow) = json.loads(printed[-1])
    assert elastic_slow > 0.8 * elastic_fast
    assert wmmse_slow < 0.8 * wmmse_fast


def test_wmmse_comes_near_the_central_search_and_survives_faults(installed, tmp_path):
    installed("cobeam", "init", "protocols/wmmse", cwd=tmp_path)
    faults = [
        {"at": "20 ms", "crash": 1},
        {"at": "50 ms", "restart": 1},
        {"at": "70 ms", "set": {"network.sinrTarget": "5 dB"}},
    ]
    program = f"""
import cobeam
for set in [{{"protocol.scheme": "centralized"}}, {{}}, {{"script": {faults}, "backhaul.loss": 0.1}}]:
    print(sum(cobeam.run("wmmse.yaml", set=set, realization=k)["meanRate"] for k in range(5)))
"""
    central, clean, faulty = map(float, installed("python", "-c", program, cwd=tmp_path).split())
    assert min(clean, faulty) > 0.9 * central
