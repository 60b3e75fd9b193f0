"""From a spreadsheet to a plot of quantiles: how much of a motor's switching reaches a sensor?"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas

import xtalk

wires = pandas.read_csv(Path(__file__).with_name("door_loom.csv"))  # or pandas.read_excel
insulation = {"thickness": "0.3 mm", "permittivity": 3.5, "loss_tangent": 0.02}
study = {
    "line": {"length": "1.2 m", "reference": "plane"},
    "frequency": {"list": np.geomspace(10e3, 30e6, 36)},
    "bundle": {
        "model": "meander",
        "centre": [0, "20 mm"],
        "fill": 0.45,
        "correlation_length": "0.5 m",
    },
    "cable": [{"wire_list": wires, "insulation": insulation}],
    "crosstalk": [{"culprit": "motor", "victim": "mirror", "limit": "-12 dB"}],
}

result = xtalk.run(study, realisations=300)
print(xtalk.summary(result))

figure, (near, far) = plt.subplots(1, 2, figsize=(11, 4.5), sharey=True, layout="constrained")
xtalk.plot.levels(result, end="near", ax=near)
xtalk.plot.levels(result, end="far", ax=far)
figure.savefig("quantiles.png")
print("Wrote quantiles.png")
