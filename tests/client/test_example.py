import re
import runpy
import sys


def test_the_sensor_example_runs_twice_and_its_band_narrows(service, request, monkeypatch, capsys):
    script = str(request.config.rootpath / "examples" / "live_sensor.py")
    monkeypatch.setattr(sys, "argv", [script, "--url", service["url"], "--pause", "0"])
    monkeypatch.setenv("CURVECAST_API_KEY", service["api_key"])
    outputs = []
    for _ in range(2):
        runpy.run_path(script, run_name="__main__")
        outputs.append(capsys.readouterr().out)
    assert outputs[0] == outputs[1]
    widths = [int(high) - int(low) for low, high in re.findall(r"\((\d+) to (\d+)\)", outputs[0])]
    assert len(widths) == 17
    assert 0 < widths[-1] < widths[0]
